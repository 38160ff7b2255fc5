"""From a spreadsheet to `Lifetimes`. The one public name is `files.read_lifetimes`."""
