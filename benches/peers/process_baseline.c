/* process_baseline COUNT PROGRAM: measures the cost of starting processes alone. One worker is pinned
 * to each core, and together the workers run PROGRAM COUNT times. The exit code is 0 if every run of
 * PROGRAM exited with 0. */
#define _GNU_SOURCE
#include <sched.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static int run_worker(int core, int count, char **command) {
    cpu_set_t affinity;
    CPU_ZERO(&affinity);
    CPU_SET(core, &affinity);
    if (sched_setaffinity(0, sizeof affinity, &affinity)) return 1;
    char *no_environment[] = {NULL};
    while (count-- > 0) {
        pid_t child;
        int status;
        if (posix_spawn(&child, command[0], NULL, NULL, command, no_environment)) return 1;
        if (waitpid(child, &status, 0) != child || status) return 1;
    }
    return 0;
}

int main(int argc, char **argv) {
    cpu_set_t cores;
    if (argc != 3 || sched_getaffinity(0, sizeof cores, &cores)) return 2;
    int remaining = atoi(argv[1]), workers = CPU_COUNT(&cores), failed = 0, status;
    for (int core = 0; workers > 0; core++) {
        if (!CPU_ISSET(core, &cores)) continue;
        int share = remaining / workers--;
        remaining -= share;
        pid_t worker = fork();
        if (worker == 0) _exit(run_worker(core, share, argv + 2));
        failed |= worker < 0;
    }
    while (wait(&status) > 0) failed |= status != 0;
    return failed;
}
