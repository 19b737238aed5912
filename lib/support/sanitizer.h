// Lets AddressSanitizer see overruns between the blocks of an arena. Nothing in other builds.
#ifndef DSES_SUPPORT_SANITIZER_H
#define DSES_SUPPORT_SANITIZER_H

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#define RED_ZONE 64
#define POISON_MEMORY(start, size) ASAN_POISON_MEMORY_REGION(start, size)
#define UNPOISON_MEMORY(start, size) ASAN_UNPOISON_MEMORY_REGION(start, size)
#else
#define RED_ZONE 0
#define POISON_MEMORY(start, size) ((void)(start), (void)(size))
#define UNPOISON_MEMORY(start, size) ((void)(start), (void)(size))
#endif

#endif
