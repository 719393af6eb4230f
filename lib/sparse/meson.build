lib_sparse_sources = files(
  'equilibrate.c', 'finish.c', 'gram.c', 'interior.c', 'kkt.c', 'ldl.c', 'ordering.c',
  'supernodes.c', 'bundle.c', 'qp.c', 'units.c')
lib_sparse_dependencies = [cc.find_library('amd', has_headers: 'suitesparse/amd.h')]
