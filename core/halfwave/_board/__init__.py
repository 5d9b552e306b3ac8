"""The board around a filter: its feeds as chains of cross-sections, and the verdict from pad to pad."""
