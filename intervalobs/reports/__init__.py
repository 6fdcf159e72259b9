"""All that a person looks at: terminal tables, notebook display, figures and the web page."""
