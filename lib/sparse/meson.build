lib_sparse_sources = files(
  'bundle.c', 'equilibrate.c', 'exchange.c', 'finish.c', 'gram.c', 'interior.c', 'kkt.c', 'ldl.c',
  'ordering.c', 'qp.c', 'supernodes.c', 'units.c')
lib_sparse_dependencies = [cc.find_library('amd', has_headers: 'suitesparse/amd.h')]
