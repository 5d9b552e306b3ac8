"""The forms of filter. `base` says what each has to give, and nothing outside this package tells them apart."""
