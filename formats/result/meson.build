formats_sources += files(
  'bare.c', 'gathered.c', 'json.c', 'layout.c', 'listing.c', 'members.c', 'outcome.c', 'path.c',
  'read.c', 'report.c', 'survey.c', 'table.c', 'write.c',
)
