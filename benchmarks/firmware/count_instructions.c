/* A QEMU plugin that counts a one-threaded program's instructions, and prints the total at its end.
 * Debian ships no header for plugins, so the few calls are declared here, as in QEMU 7.2. */
#include <stdint.h>
#include <stdio.h>

typedef struct block block;
size_t qemu_plugin_tb_n_insns(const block *);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t, void (*)(uint64_t, block *));
void qemu_plugin_register_vcpu_tb_exec_cb(block *, void (*)(unsigned, void *), int, void *);
void qemu_plugin_register_atexit_cb(uint64_t, void (*)(uint64_t, void *), void *);

int qemu_plugin_version = 1;
static unsigned long long total;

static void executed(unsigned cpu, void *length) { total += (uintptr_t)length; }

static void translated(uint64_t id, block *code) {
    qemu_plugin_register_vcpu_tb_exec_cb(code, executed, 0, (void *)qemu_plugin_tb_n_insns(code));
}

static void ended(uint64_t id, void *unused) { dprintf(1, "%llu\n", total); }

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv) {
    qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
    qemu_plugin_register_atexit_cb(id, ended, NULL);
    return 0;
}
