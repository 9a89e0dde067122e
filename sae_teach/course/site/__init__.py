"""The course as a static website, with slides. It needs the extra "site"."""
