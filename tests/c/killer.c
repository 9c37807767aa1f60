/*
 * Runs a program, and kills it at a chosen system call: killer MARK COUNT PROGRAM...
 * Counting starts when it opens a file with MARK in its name. Only calls on files count.
 */
#define _GNU_SOURCE
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

static int touches_files(long call)
{
    static const long calls[] = {SYS_openat, SYS_read, SYS_write, SYS_fsync, SYS_close, SYS_renameat, SYS_unlinkat,
                                 SYS_mkdirat, SYS_flock, SYS_newfstatat, SYS_fstat, SYS_getdents64};
    size_t i;

    for (i = 0; i < sizeof calls / sizeof *calls; i++)
        if (calls[i] == call)
            return 1;
    return 0;
}

static int opens(pid_t thread, const struct __ptrace_syscall_info *info, const char *mark)
{
    char path[256] = "";
    struct iovec local = {path, sizeof path - 1}, remote = {(void *)info->entry.args[1], sizeof path - 1};

    return info->entry.nr == SYS_openat && process_vm_readv(thread, &local, 1, &remote, 1, 0) > 0 && strstr(path, mark);
}

int main(int argc, char **argv)
{
    int status, counting = 0, left = argc > 3 ? atoi(argv[2]) : 0;
    pid_t thread, child = fork();

    if (child == 0) {
        ptrace(PTRACE_TRACEME, 0, 0, 0);
        execv(argv[3], argv + 3);
        _exit(127);
    }
    waitpid(child, &status, 0);
    if (ptrace(PTRACE_SETOPTIONS, child, 0, PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACECLONE | PTRACE_O_EXITKILL))
        return 1;
    ptrace(PTRACE_SYSCALL, child, 0, 0);
    while ((thread = waitpid(-1, &status, __WALL)) > 0) {
        struct __ptrace_syscall_info info;
        long signal = WIFSTOPPED(status) ? WSTOPSIG(status) : 0;

        if (signal == (SIGTRAP | 0x80) && ptrace(PTRACE_GET_SYSCALL_INFO, thread, sizeof info, &info) > 0 &&
            info.op == PTRACE_SYSCALL_INFO_ENTRY) {
            counting = counting || opens(thread, &info, argv[1]);
            if (counting && touches_files((long)info.entry.nr) && left-- == 0)
                kill(child, SIGKILL);
        }
        ptrace(PTRACE_SYSCALL, thread, 0, (signal & 0x7F) == SIGTRAP || signal == SIGSTOP ? 0 : signal);
    }
    return !counting;
}
