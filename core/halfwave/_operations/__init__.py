"""What halfwave does, each thing written once, for scripts, the command line and the dialog.

A public function checks a script's arguments and returns a value. Where a front end knows more than a script can
say, such as the filter's name, it has a Request, and calls the function beside the public one that takes it.
"""
