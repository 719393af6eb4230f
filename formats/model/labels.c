#include "formats/model/labels.h"

#include <stdio.h>

/* The formats allow 255 bytes; the rest is room for a suffix. */
enum { LONGEST_LABEL = 230 };

static void add_legal(text_buffer *out, const name_rules *rules, const char *name)
{
    if (!*name || rules->reserved(span_of(name)) ||
        (!rules->allows(*name, true) && rules->allows(*name, false)))
        buffer_add_char(out, '_');
    for (; *name && (out->length < LONGEST_LABEL || (*name & 0xC0) == 0x80); name++) {
        if (rules->allows(*name, false))
            buffer_add_char(out, *name);
        else if ((*name & 0xC0) != 0x80) /* one mark for a whole UTF-8 character */
            buffer_add_char(out, '_');
    }
}

const char *labels_add(label_set *labels, const char *name, const char *suffix)
{
    text_buffer label = {0};
    add_legal(&label, labels->rules, name);
    buffer_add(&label, suffix);
    /* The position is tried first, so that many equal names do not each count up from 2. */
    const size_t stem = label.length;
    for (int k = labels->names.list.count + 1;
         !label.failed && names_find(&labels->names, label.data, label.length) >= 0; k++) {
        label.length = stem;
        buffer_printf(&label, "_%d", k);
    }
    const int position = label.failed ? -1 : names_add(&labels->names, label.data, label.length);
    buffer_free(&label);
    labels->failed |= position < 0;
    return position < 0 ? "" : labels->names.list.items[position];
}

void labels_add_all(label_set *labels, char *const *names, int count, const char *prefix)
{
    for (int i = 0; i < count; i++) {
        char number[sizeof "2147483647"];
        snprintf(number, sizeof number, "%u", i + 1U);
        const char *label = labels_add(labels, names ? names[i] : prefix, names ? "" : number);
        labels->changed += names && strcmp(label, names[i]) != 0;
    }
}

void labels_finish(label_set *columns, label_set *rows, text_buffer *out, text_buffer *notes)
{
    const int changed = columns->changed + rows->changed;
    if (changed > 0)
        buffer_printf(notes, "%d %s changed to be legal and unique in this format\n", changed,
                      changed == 1 ? "name was" : "names were");
    out->failed |= columns->failed || rows->failed;
    names_free(&columns->names);
    names_free(&rows->names);
}

void add_on_one_line(text_buffer *out, const char *text)
{
    for (; *text; text++)
        buffer_add_bytes(out, (unsigned char)*text < ' ' || *text == '\x7F' ? " " : text, 1);
}
