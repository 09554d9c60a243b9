//! Embeds every file of `rules/` and `library/`, so that adding or deleting one needs no change to the code.

use std::{env, fs, io, path::PathBuf};

fn main() -> io::Result<()> {
    ["rules", "library"].into_iter().try_for_each(embed)
}

fn embed(name: &str) -> io::Result<()> {
    println!("cargo::rerun-if-changed={name}");
    let folder = |name| env::var_os(name).map(PathBuf::from).ok_or_else(|| io::Error::other(name));
    let mut files: Vec<PathBuf> = fs::read_dir(folder("CARGO_MANIFEST_DIR")?.join(name))?
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<_>>()?;
    files.retain(|path| path.extension().is_some_and(|extension| extension == "aff"));
    files.sort();
    let mut entries = String::new();
    for path in files {
        entries += &format!("({:?}, {:?}),\n", path.file_name().unwrap_or_default(), fs::read_to_string(&path)?);
    }
    fs::write(folder("OUT_DIR")?.join(name).with_extension("rs"), format!("&[\n{entries}]"))
}
