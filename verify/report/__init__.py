"""Reports on a folder of certificates: one HTML page, a Markdown summary, a LaTeX table."""
