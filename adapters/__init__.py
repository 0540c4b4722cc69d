"""The built-in formats, installed as ``waterplug.adapters``. Each is an ordinary plugin."""
