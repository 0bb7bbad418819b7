"""The ordinations that separate known classes."""
