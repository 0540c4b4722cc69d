/* Blocks of memory that are freed together. */
#ifndef MEMORY_H
#define MEMORY_H

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef union Block {
    union Block *next;
    long double alignment;
} Block;

typedef struct {
    Block *first;
    bool has_failed;
} Memory;

/* Zeroed bytes, or NULL with `has_failed` set. */
static inline void *memory_take(Memory *memory, size_t bytes) {
    Block *block = calloc(1, sizeof(Block) + bytes);
    if (!block) {
        memory->has_failed = true;
        return NULL;
    }
    block->next = memory->first;
    memory->first = block;
    return block + 1;
}

static inline void memory_free(Memory memory) {
    for (Block *block = memory.first, *next; block; block = next) {
        next = block->next;
        free(block);
    }
}

#define ALLOCATE(memory, array, count) ((array) = memory_take(memory, (count) * sizeof *(array)))
#define COPY(to, from, count) memcpy(to, from, (count) * sizeof *(to))
#define CLEAR(array, count) memset(array, 0, (count) * sizeof *(array))

#endif
