#include <unistd.h>

// The process that loaded the library. A fork leaves Go's threads behind, so in a child any call would hang.
pid_t basilar_core_process;

__attribute__((constructor)) static void note_process(void) { basilar_core_process = getpid(); }
