//! XML, with the limit on its depth.

use roxmltree::{Document, Node};

use super::limits;
use crate::Result;
use crate::error::invalid;

pub fn parse(text: &str) -> Result<Document<'_>> {
    // The parser recurses, so the depth is checked before it runs.
    limits::depth(depth_of(text))?;
    Document::parse(text.trim_start()).map_err(|error| invalid!("its XML is damaged ({error})"))
}

/// The elements of this name at any depth.
pub fn all<'a, 'text>(node: Node<'a, 'text>, name: &'static str) -> impl Iterator<Item = Node<'a, 'text>> {
    node.descendants().filter(move |own| own.tag_name().name() == name)
}

/// Of the first child of this name. Empty if there is none.
pub fn text_of<'a>(node: Node<'a, '_>, name: &str) -> &'a str {
    let child = node.children().find(|child| child.tag_name().name() == name);
    child.and_then(|child| child.text()).unwrap_or_default().trim()
}

pub fn depth_of(mut text: &str) -> usize {
    let (mut depth, mut deepest) = (0usize, 0);
    while let Some((_, tag)) = text.split_once('<') {
        let mut without_elements = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")].into_iter();
        if let Some((inner, end)) = without_elements.find_map(|(start, end)| Some((tag.strip_prefix(start)?, end))) {
            text = inner.split_once(end).map_or("", |(_, rest)| rest);
            continue;
        }
        let mut quote = None;
        let is_end = |sign: char| {
            match quote {
                None if matches!(sign, '"' | '\'') => quote = Some(sign),
                Some(open) if open == sign => quote = None,
                _ => {}
            }
            sign == '>' && quote.is_none()
        };
        let (inside, rest) = tag.split_once(is_end).unwrap_or((tag, ""));
        depth =
            if inside.starts_with('/') { depth.saturating_sub(1) } else { depth + usize::from(!inside.ends_with('/')) };
        deepest = deepest.max(depth);
        text = rest;
    }
    deepest
}

#[test]
fn only_elements_that_stay_open_add_to_the_depth() {
    assert_eq!(depth_of("<?xml?><a><b c=\"1\"/><b c='2'/><!-- <x><x> --><d>e</d></a>"), 2);
    assert_eq!(depth_of("<a b=\"/>\"><a><![CDATA[</a></a>]]><!--></a>--><a>"), 3);
}
