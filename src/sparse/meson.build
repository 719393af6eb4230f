src_sparse_sources = files()
