formats_sources += files('bounds.c', 'dialects.c', 'edit.c', 'structs.c', 'workspace.c')
