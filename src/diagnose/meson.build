src_diagnose_sources = files()
