//! The page frame and the small parts that all reports share.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use routelab_text::printable;

pub(super) fn page(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body { main { (body) } }
        }
    };
    page.into_string() + "\n"
}

/// Returns `part` as a percentage of `whole`, from 0 to 100.
pub(super) fn percent(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { (100.0 * part / whole).clamp(0.0, 100.0) } else { 0.0 }
}

/// Renders a progress bar. Screen readers skip the bar, because the number is printed beside it.
pub(super) fn bar(part: f64, whole: f64) -> Markup {
    html! { span.bar aria-hidden="true" { span style=(format!("width:{:.1}%", percent(part, whole))) {} } }
}

pub(super) fn explanation(detail: &str) -> Markup {
    html! { pre { (printable(detail)) } }
}
