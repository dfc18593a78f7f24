/* Measures the cost of pipes alone. On one core, a parent sends 64 bytes to each of ten children and
 * reads each reply, 4,000 times. The program prints the number of replies. */
#define _GNU_SOURCE
#include <sched.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PROCESSES = 10, ROUNDS = 4000, BYTES = 64 };

int main(void) {
    cpu_set_t core;
    CPU_ZERO(&core);
    CPU_SET(sched_getcpu(), &core);
    if (sched_setaffinity(0, sizeof core, &core)) return 1;

    char frame[BYTES] = {0};
    int to_child[PROCESSES][2], to_parent[PROCESSES][2], replies = 0;
    for (int i = 0; i < PROCESSES; i++) {
        if (pipe(to_child[i]) || pipe(to_parent[i])) return 1;
        pid_t child = fork();
        if (child < 0) return 1;
        if (child > 0) continue;
        for (int round = 0; round < ROUNDS; round++)
            if (read(to_child[i][0], frame, BYTES) != BYTES ||
                write(to_parent[i][1], frame, BYTES) != BYTES)
                _exit(1);
        _exit(0);
    }
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < PROCESSES; i++)
            if (write(to_child[i][1], frame, BYTES) != BYTES) return 1;
        for (int i = 0; i < PROCESSES; i++)
            replies += read(to_parent[i][0], frame, BYTES) == BYTES;
    }
    while (wait(NULL) > 0) {}
    printf("%d\n", replies);
    return 0;
}
