use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::{Chart, Table};

/// Rows past this are cut from a table, with a note, to keep the page quick to open and to print.
const MOST_ROWS: usize = 300;

/// Neighbouring blocks of one kind share a container, whose class lays them out.
#[derive(Clone, Debug)]
struct Block {
    class: &'static str,
    markup: Markup,
}

/// One HTML file that needs no network, script or other file. Blocks appear in the order added.
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    blocks: Vec<Block>,
}

impl Page {
    /// A page with only its title.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            blocks: Vec::new(),
        }
    }

    /// Adds a sentence of the answer, set large.
    pub fn lead(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.add("lead", html! { p { (text.as_ref()) } })
    }

    /// Adds a headline figure, with a line of context under it. Neighbours share a row.
    pub fn figure(
        &mut self,
        label: impl AsRef<str>,
        value: impl AsRef<str>,
        context: impl AsRef<str>,
    ) -> &mut Self {
        let markup = html! {
            div { span { (label.as_ref()) } strong { (value.as_ref()) } small { (context.as_ref()) } }
        };
        self.add("figures", markup)
    }

    /// Starts a section.
    pub fn section(&mut self, heading: impl AsRef<str>) -> &mut Self {
        self.add("heading", html! { h2 { (heading.as_ref()) } })
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.add("text", html! { p { (text.as_ref()) } })
    }

    /// Adds a paragraph that the reader must not miss.
    pub fn warning(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.add("warnings", html! { p { (text.as_ref()) } })
    }

    /// Adds a labelled fact. Neighbours form a two-column list.
    pub fn fact(&mut self, label: impl AsRef<str>, value: impl AsRef<str>) -> &mut Self {
        self.add(
            "facts",
            html! { dl { dt { (label.as_ref()) } dd { (value.as_ref()) } } },
        )
    }

    /// Adds a chart. Neighbours sit side by side where the screen is wide enough.
    pub fn chart(&mut self, chart: &Chart) -> &mut Self {
        self.add("charts", PreEscaped(chart.to_svg()))
    }

    /// Adds a table, or its first 300 rows with a note that says so.
    pub fn table(&mut self, table: &Table) -> &mut Self {
        self.add("tables", table.head(MOST_ROWS).markup())
    }

    /// The whole file.
    pub fn to_html(&self) -> String {
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                    title { (self.title) }
                    style { (PreEscaped(include_str!("page.css"))) }
                }
                body { main {
                    h1 { (self.title) }
                    @for group in self.blocks.chunk_by(|a, b| a.class == b.class) {
                        div class=(group[0].class) { @for block in group { (block.markup) "\n" } }
                    }
                } }
            }
        }
        .into_string()
    }

    fn add(&mut self, class: &'static str, markup: Markup) -> &mut Self {
        self.blocks.push(Block { class, markup });
        self
    }
}
