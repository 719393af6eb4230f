lib_sparse_sources = files(
  'bundle.c', 'gram.c', 'ldl.c', 'ldl_solve.c', 'minimum_degree.c', 'ordering.c', 'supernodes.c')
lib_sparse_dependencies = [cc.find_library('amd', has_headers: 'suitesparse/amd.h')]

# The loops of these files are vectorised by the compiler; see vectorised.h.
vector_kernels += static_library('sparse_loops',
  'active_set.c', 'equilibrate.c', 'exchange.c', 'interior.c', 'kkt.c', 'qp.c', 'sides.c', 'units.c',
  c_args: ['-fopenmp-simd', '-fno-trapping-math'], include_directories: root,
  pic: true).extract_all_objects(recursive: false)
