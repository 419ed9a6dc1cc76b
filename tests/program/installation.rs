//! What the packages take from the program.

use crate::Scratch;

#[test]
fn each_command_that_the_main_manual_page_names_has_its_own() {
    let scratch = Scratch::new();
    scratch.json("man-pages --into man");
    let page =
        |name: &str| std::fs::read_to_string(scratch.path(&format!("man/{name}.1"))).unwrap().replace("\\-", "-");
    let main = page("demix");
    let named: Vec<&str> = main.lines().filter_map(|line| line.strip_suffix("(1)")).collect();
    assert!(named.contains(&"demix-clean"));
    for name in named {
        assert!(page(name).contains(&format!(".TH {name} 1")), "{name}");
    }
    assert!(page("demix-clean").contains("--reject"));
    assert!(page("demix-clean").contains(".SH EXAMPLES"));
    assert!(page("demix-study-nonlinear").contains(env!("CARGO_PKG_VERSION")));
}

#[test]
fn the_desktop_entry_opens_each_file_type_that_comes_with_it() {
    let scratch = Scratch::new();
    scratch.json("desktop-entry --into data");
    let read = |name| std::fs::read_to_string(scratch.path(name)).unwrap();
    let entry = read("data/applications/demix.desktop");
    let opened = entry.lines().find_map(|line| line.strip_prefix("MimeType=")).unwrap();
    let types = read("data/mime/packages/demix.xml");
    let types = roxmltree::Document::parse(&types).unwrap();
    let declared: Vec<&str> = types.root_element().children().filter_map(|node| node.attribute("type")).collect();
    assert!(declared.contains(&"application/x-edf"));
    assert_eq!(Vec::from_iter(opened.split_terminator(';')), declared);
}
