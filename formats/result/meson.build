formats_sources += files(
  'bare.c', 'json.c', 'layout.c', 'mat.c', 'members.c', 'outcome.c', 'read.c', 'report.c',
  'survey.c', 'table.c', 'write.c',
)
