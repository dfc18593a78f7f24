//! The page's JavaScript and CSS, concatenated without a bundler.

pub(super) const STYLE: &[&str] = &[
    include_str!("style/frame.css"),
    include_str!("style/map.css"),
    include_str!("style/panels.css"),
    include_str!("style/plots.css"),
    include_str!("style/labels.css"),
];

/// The JavaScript modules. Each comes after the modules whose constants and classes it uses at load
/// time.
const MODULES: &[&str] = &[
    include_str!("script/dom.js"),
    include_str!("script/blocks.js"),
    include_str!("script/history.js"),
    include_str!("script/labels.js"),
    include_str!("script/measures.js"),
    include_str!("script/messages.js"),
    include_str!("script/debug_tables.js"),
    include_str!("script/run.js"),
    include_str!("script/view.js"),
    include_str!("script/forwarding.js"),
    include_str!("script/belief.js"),
    include_str!("script/filter.js"),
    include_str!("script/camera.js"),
    include_str!("script/geometry.js"),
    include_str!("script/map.js"),
    include_str!("script/traffic.js"),
    include_str!("script/timeline.js"),
    include_str!("script/notices.js"),
    include_str!("script/keys.js"),
    include_str!("script/widgets.js"),
    include_str!("script/plots/units.js"),
    include_str!("script/plots/shapes.js"),
    include_str!("script/plots/plot.js"),
    include_str!("script/plots/charts.js"),
    include_str!("script/plots/distributions.js"),
    include_str!("script/plots/totals.js"),
    include_str!("script/loads.js"),
    include_str!("script/lanes.js"),
    include_str!("script/panels/step.js"),
    include_str!("script/panels/router.js"),
    include_str!("script/panels/belief.js"),
    include_str!("script/panels/catchments.js"),
    include_str!("script/panels/path.js"),
    include_str!("script/panels/sequence.js"),
    include_str!("script/panels/messages.js"),
    include_str!("script/panels/plots.js"),
    include_str!("script/panels/labels.js"),
    include_str!("script/main.js"),
];

/// Concatenates the modules, and removes `import` and `export`. For this to work, each import must
/// fit on one line, and top-level names must be unique across all modules.
pub(super) fn script() -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines());
    let lines = lines.filter(|line| !line.starts_with("import "));
    lines.flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"]).collect()
}
