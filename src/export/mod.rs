//! Pictures as SVG, LaTeX, DOT and HTML.
