/*
 * inject N ACTION COUNT_FILE COMMAND...
 *
 * Runs COMMAND and interferes with its Nth call that changes the file system, counted across all its threads
 * (strace counts each thread apart). ACTION is "kill" or an error number. The number of such calls is written to
 * COUNT_FILE, and the exit status is the command's. Its children are left alone.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define WATCH(call) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_##call, 0, 1), BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF)

static struct sock_filter watched[] = {
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
    WATCH(openat), WATCH(write), WATCH(pwrite64), WATCH(fsync), WATCH(fdatasync), WATCH(ftruncate), WATCH(fchmod),
    WATCH(fchmodat), WATCH(mkdirat), WATCH(renameat), WATCH(renameat2), WATCH(unlinkat),
#ifdef SYS_rename
    WATCH(rename), WATCH(unlink), WATCH(mkdir), WATCH(rmdir), WATCH(chmod),
#endif
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
};

static int changes_a_file(pid_t command, const struct seccomp_notif *call)
{
    char path[64];
    struct stat status;

    snprintf(path, sizeof path, "/proc/%d/task/%u", command, call->pid);
    if (stat(path, &status) != 0)
        return 0;
    if (call->data.nr == SYS_openat)
        return (call->data.args[2] & O_CREAT) != 0;
    if (call->data.nr != SYS_write && call->data.nr != SYS_pwrite64)
        return 1;

    /* Not pipes, and not the files in /proc through which the runtime names its threads. */
    snprintf(path, sizeof path, "/proc/%d/fd/%d", command, (int)call->data.args[0]);
    struct stat proc;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && stat("/proc", &proc) == 0 && status.st_dev != proc.st_dev;
}

static pid_t start(char **command, int *listener)
{
    struct sock_fprog filter = {sizeof watched / sizeof *watched, watched};
    int status;
    pid_t child = fork();

    if (child == 0) {
        /* It stops, for the parent to take the listener: it can no longer write without being answered. */
        prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
        dup3(syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER, &filter), 99, O_CLOEXEC);
        raise(SIGSTOP);
        execvp(command[0], command);
        _exit(127);
    }

    waitpid(child, &status, WUNTRACED);
    *listener = syscall(SYS_pidfd_getfd, syscall(SYS_pidfd_open, child, 0), 99, 0);
    kill(child, *listener < 0 ? SIGKILL : SIGCONT);
    return child;
}

int main(int argc, char **argv)
{
    int listener, status, calls = 0;

    if (argc < 5)
        return 99;
    pid_t child = start(argv + 4, &listener);
    if (listener < 0) {
        perror("inject: seccomp");
        return 99;
    }

    struct pollfd events[] = {{listener, POLLIN, 0}, {syscall(SYS_pidfd_open, child, 0), POLLIN, 0}};
    while (poll(events, 2, -1) > 0 && !events[1].revents) {
        struct seccomp_notif call = {0};
        if (!(events[0].revents & POLLIN) || ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &call) != 0)
            continue;

        struct seccomp_notif_resp answer = {.id = call.id, .flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE};
        if (changes_a_file(child, &call) && ++calls == atoi(argv[1])) {
            answer = (struct seccomp_notif_resp){.id = call.id, .error = -(atoi(argv[2]) ?: EIO)};
            if (strcmp(argv[2], "kill") == 0)
                kill(child, SIGKILL);
        }
        ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND, &answer);
    }

    FILE *count = fopen(argv[3], "w");
    fprintf(count, "%d", calls);
    fclose(count);
    waitpid(child, &status, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
