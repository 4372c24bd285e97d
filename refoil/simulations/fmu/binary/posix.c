/* Linux and macOS. The pipe is a pair of sockets, since writing to a broken one need raise no signal in the host. */
#define _DEFAULT_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "system.h"

#ifdef __APPLE__
#include <crt_externs.h>
#define environ (*_NSGetEnviron())
#define QUIETLY 0
#else
extern char **environ;
#define QUIETLY MSG_NOSIGNAL
#endif

struct Worker {
    pid_t pid; /* zero once it has been waited for */
    int status, pipe, printed;
};

void *resize(void *memory, size_t size) {
    if (size) return realloc(memory, size);
    free(memory);
    return NULL;
}

static void append_rest(Buffer *buffer, int file) {
    char bytes[512];
    for (ssize_t size; (size = read(file, bytes, sizeof bytes)) > 0;) append(buffer, bytes, (size_t)size);
}

bool read_file(const char *path, Buffer *content) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) return false;
    append_rest(content, file);
    close(file);
    return true;
}

bool read_environment(const char *name, Buffer *value) {
    append_text(value, getenv(name));
    return value->size > 0;
}

/* Move a descriptor clear of the standard three, and keep it from the host's other children. */
static int made_private(int file) {
    int moved = fcntl(file, F_DUPFD_CLOEXEC, 3);
    close(file);
    return moved;
}

static int scratch_file(void) {
    FILE *file = tmpfile();
    int own = file ? dup(fileno(file)) : open("/dev/null", O_RDWR);
    if (file) fclose(file);
    return made_private(own);
}

Worker *start_worker(const char *python, Buffer *why) {
    Worker *worker = calloc(1, sizeof *worker);
    int ends[2], error;
    if (!worker || socketpair(AF_UNIX, SOCK_STREAM, 0, ends)) {
        append_text(why, strerror(errno));
        free(worker);
        return NULL;
    }
    int theirs = made_private(ends[1]);
    worker->pipe = made_private(ends[0]);
    worker->printed = scratch_file();
    setsockopt(worker->pipe, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){.tv_sec = 1}, sizeof(struct timeval));
#ifdef __APPLE__
    setsockopt(worker->pipe, SOL_SOCKET, SO_NOSIGPIPE, &(int){1}, sizeof(int));
#endif
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, theirs, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, theirs, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, worker->printed, STDERR_FILENO);
    char *arguments[] = {(char *)python, "-P", "-m", WORKER_MODULE, NULL};
    error = posix_spawnp(&worker->pid, python, &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(theirs);
    if (!error) return worker;
    append_text(why, strerror(error));
    worker->pid = 0;
    stop_worker(worker, NULL);
    return NULL;
}

static bool has_ended(Worker *worker) {
    if (worker->pid && waitpid(worker->pid, &worker->status, WNOHANG)) worker->pid = 0;
    return !worker->pid;
}

bool send_to(Worker *worker, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t sent = send(worker->pipe, (const char *)bytes + done, size - done, QUIETLY);
        if (sent < 0 && errno != EINTR) return false;
        done += sent > 0 ? (size_t)sent : 0;
    }
    return true;
}

static double now(void) {
    struct timeval time;
    gettimeofday(&time, NULL);
    return (double)time.tv_sec + 1e-6 * (double)time.tv_usec;
}

size_t receive_from(Worker *worker, void *bytes, size_t room, int patience) {
    /* To sleep and be woken takes as long as a short step, so stay awake for that long. */
    for (double start = now(), time = start; time >= start && time < start + 1e-3; time = now(), sched_yield()) {
        ssize_t size = recv(worker->pipe, bytes, room, MSG_DONTWAIT);
        if (size >= 0) return (size_t)size;
    }
    for (int waited = 0; !patience || waited < patience;) {
        ssize_t size = recv(worker->pipe, bytes, room, 0);
        if (size >= 0) return (size_t)size;
        if (errno == EINTR) continue;
        if (errno != EAGAIN || has_ended(worker)) break; /* a child of its own may hold the pipe open */
        waited++;
    }
    return 0;
}

void stop_worker(Worker *worker, Buffer *why) {
    close(worker->pipe);
    for (int k = 0; why && k < 200 && !has_ended(worker); k++) usleep(5000);
    bool ended = has_ended(worker);
    if (!ended) {
        kill(worker->pid, SIGKILL);
        while (waitpid(worker->pid, NULL, 0) < 0 && errno == EINTR) continue;
    }
    if (why) {
        bool killed = WIFSIGNALED(worker->status);
        append_text(why, !ended ? "it did not answer" : killed ? "it was killed by signal " : "it ended with code ");
        if (ended) append_number(why, (unsigned)(killed ? WTERMSIG(worker->status) : WEXITSTATUS(worker->status)));
        off_t size = lseek(worker->printed, 0, SEEK_END);
        lseek(worker->printed, size > LAST_WORDS ? size - LAST_WORDS : 0, SEEK_SET);
        append_text(why, size > 0 ? ", after printing:\n" : "");
        append_rest(why, worker->printed);
    }
    close(worker->printed);
    free(worker);
}
