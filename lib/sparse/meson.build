lib_sparse_sources = files()
lib_sparse_dependencies = []
