formats = core
