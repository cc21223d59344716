/* For the programs that run on a system with files. */
#ifndef FILES_H
#define FILES_H

#include <abr_edge.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXIT_BAD_INPUT = 2, MAX_FILE_BYTES = 64 << 20 };

static inline void refuse(const char *what, const char *why) {
    fprintf(stderr, "%s: %s\n", what, why);
    exit(EXIT_BAD_INPUT);
}

/* The caller frees it. */
static inline void *read_file(const char *path, uint32_t *size) {
    FILE *file = fopen(path, "rb");
    const long length = file && !fseek(file, 0, SEEK_END) ? ftell(file) : -1;
    void *bytes = length > 0 && length <= MAX_FILE_BYTES ? malloc((size_t)length) : NULL;
    if (!bytes || fseek(file, 0, SEEK_SET) || !fread(bytes, (size_t)length, 1, file)) {
        refuse(path, "this is missing, empty or unreadable; give a file from models/");
    }
    fclose(file);
    *size = (uint32_t)length;
    return bytes;
}

/* Gives the pack, for the caller to free when the model is done with. */
static inline void *open_model(const char *path, abr_model *model) {
    uint32_t size;
    void *pack = read_file(path, &size);
    const abr_status status = abr_model_open(model, pack, size);
    if (status) refuse(path, abr_status_text(status));
    return pack;
}

#endif
