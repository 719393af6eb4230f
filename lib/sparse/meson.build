lib_sparse_sources = files(
  'active_set.c', 'bundle.c', 'equilibrate.c', 'exchange.c', 'gram.c', 'interior.c', 'kkt.c', 'ldl.c',
  'ordering.c', 'qp.c', 'supernodes.c', 'units.c')
lib_sparse_dependencies = [cc.find_library('amd', has_headers: 'suitesparse/amd.h')]
