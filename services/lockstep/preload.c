/*
 * This library is preloaded into a real server. It gives the server the simulator's clock and random numbers, and makes
 * the processes that serve clients take turns: where one would wait for an event, it reports to the simulator and sleeps
 * until it is granted a turn. So only one runs at a time, and time stands still while it does. server.ts is the other side.
 *
 * The environment says what to do:
 *   SQUALL_NOW    the time at the start, in milliseconds since 1970
 *   SQUALL_USER   the user and group id to change to, if any
 *   SQUALL_TURNS  the socket at which turns are granted; without it, nothing waits for a turn
 *   SQUALL_FORKS  set if the server forks a process for each client; otherwise the server itself takes turns
 */
#define _GNU_SOURCE
#undef _FORTIFY_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/prctl.h>
#include <sys/shm.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* Process ids show in answers, so a process that takes turns has one that repeats. Linux's own stay below this. */
#define FIRST_ID 5000000
#define MOST_PROCESSES 4096
#define NEVER -1

enum { WAITS, SIGNALS, EXITS };

/* Both records are all doubles, so that they are Float64Arrays on the other side. */
struct report {
  double kind, wait_ends_ms, alarm_ms, awaits_client, target, signal;
};
struct grant {
  double wall_us, uptime_ms, signals, seed;
};

static struct sockaddr_un turns = {.sun_family = AF_UNIX};
static int forks;
static int gate = -1;
static pid_t own_id;
static int64_t wall_us, uptime_ms, alarm_ms = NEVER;
static uint64_t random_state;
/* The set of events that a process waits on right after it has found nothing to read is the one with its client. */
static int found_nothing, client_set = -1;
/* A server's other threads keep the real clock, by which they sleep. */
static __thread int is_main_thread __attribute__((tls_model("initial-exec")));

/* The parent of a forking server keeps the real and the repeatable id of each process that serves a client. */
static struct {
  pid_t real, id;
} children[MOST_PROCESSES];
static int clients, has_accepted;

#define NEXT(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static void report(struct report what) {
  int error = errno;
  while (syscall(SYS_sendto, gate, &what, sizeof what, MSG_NOSIGNAL, NULL, 0) < 0)
    if (errno != EINTR) _exit(1);
  errno = error;
}

static void signal_self(int signal) { syscall(SYS_kill, syscall(SYS_getpid), signal); }

/* Returns the seed that came with the turn. */
static uint64_t await_turn(void) {
  struct grant grant;
  for (;;) {
    long size = syscall(SYS_recvfrom, gate, &grant, sizeof grant, MSG_WAITALL, NULL, NULL);
    if (size == sizeof grant) break;
    if (size >= 0 || errno != EINTR) _exit(1);
  }
  wall_us = grant.wall_us;
  uptime_ms = grant.uptime_ms;
  if (alarm_ms != NEVER && uptime_ms >= alarm_ms) {
    alarm_ms = NEVER;
    signal_self(SIGALRM);
  }
  for (int signal = 1; signal < 32; signal++)
    if ((uint64_t)grant.signals >> signal & 1) signal_self(signal);
  return grant.seed;
}

static void join(pid_t id) {
  own_id = id;
  random_state = (uint64_t)id << 32;
  if (!turns.sun_path[0]) return;
  gate = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (connect(gate, (struct sockaddr *)&turns, sizeof turns) < 0) _exit(1);
  random_state ^= await_turn();
}

static void die_with_parent(void) { syscall(SYS_prctl, PR_SET_PDEATHSIG, SIGKILL, 0, 0, 0); }

__attribute__((constructor)) static void begin(void) {
  const char *now = getenv("SQUALL_NOW"), *user = getenv("SQUALL_USER"), *path = getenv("SQUALL_TURNS");
  if (!now) return;
  is_main_thread = 1;
  wall_us = atoll(now) * 1000;
  forks = getenv("SQUALL_FORKS") != NULL;
  if (user && (syscall(SYS_setgroups, 0, NULL) < 0 || setgid(atoi(user)) < 0 || setuid(atoi(user)) < 0)) {
    perror("cannot give up root");
    _exit(1);
  }
  if (path) strncpy(turns.sun_path, path, sizeof turns.sun_path - 1);
  // A program that the server starts must not take itself for the server.
  unsetenv("SQUALL_NOW");
  die_with_parent();
  if (!forks) join(FIRST_ID);
}

__attribute__((destructor)) static void end(void) {
  if (gate >= 0) report((struct report){.kind = EXITS});
}

/* Waiting */

int epoll_wait(int set, struct epoll_event *events, int most, int timeout_ms) {
  if (gate < 0 || !is_main_thread) return epoll_pwait(set, events, most, timeout_ms, NULL);
  if (found_nothing && client_set < 0) client_set = set;
  int64_t ends_ms = timeout_ms < 0 ? NEVER : uptime_ms + timeout_ms;
  for (;;) {
    int ready = epoll_pwait(set, events, most, 0, NULL);
    if (ready != 0 || (ends_ms != NEVER && uptime_ms >= ends_ms)) return ready;
    report((struct report){WAITS, ends_ms, alarm_ms, set == client_set});
    await_turn();
  }
}

ssize_t recv(int socket, void *bytes, size_t most, int flags) {
  ssize_t size = recvfrom(socket, bytes, most, flags, NULL, NULL);
  found_nothing = size < 0 && errno == EAGAIN;
  return size;
}

/* C libraries declare this function and `accept` with types of their own, so here the two have other names. */
int set_alarm(int which, const struct itimerval *timer, struct itimerval *old) __asm__("setitimer");
int set_alarm(int which, const struct itimerval *timer, struct itimerval *old) {
  if (gate < 0 || which != ITIMER_REAL) return syscall(SYS_setitimer, which, timer, old);
  int64_t delay_us = timer->it_value.tv_sec * 1000000LL + timer->it_value.tv_usec;
  alarm_ms = delay_us == 0 ? NEVER : uptime_ms + (delay_us + 999) / 1000;
  if (old) memset(old, 0, sizeof *old);
  return 0;
}

/* Time */

int clock_gettime(clockid_t clock, struct timespec *now) {
  int is_wall = clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE;
  int is_uptime = clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_RAW || clock == CLOCK_MONOTONIC_COARSE;
  if (!is_main_thread || !(is_wall || (is_uptime && gate >= 0))) return syscall(SYS_clock_gettime, clock, now);
  // Servers take an uptime of zero for one that is not set.
  int64_t us = is_wall ? wall_us : (uptime_ms + 1000) * 1000;
  *now = (struct timespec){us / 1000000, us % 1000000 * 1000};
  return 0;
}

int gettimeofday(struct timeval *restrict now, void *restrict zone) {
  struct timespec precise;
  clock_gettime(CLOCK_REALTIME, &precise);
  *now = (struct timeval){precise.tv_sec, precise.tv_nsec / 1000};
  if (zone) memset(zone, 0, sizeof(struct timezone));
  return 0;
}

time_t time(time_t *copy) {
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  if (copy) *copy = now.tv_sec;
  return now.tv_sec;
}

/* Random numbers, by SplitMix64 */

static void fill(unsigned char *bytes, size_t size) {
  for (size_t at = 0; at < size; at++) {
    uint64_t mixed = random_state += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
    bytes[at] = (mixed ^ mixed >> 31) >> 56;
  }
}

int RAND_bytes(unsigned char *bytes, int size) {
  fill(bytes, size);
  return 1;
}

/* OpenSSL takes a millisecond to seed a generator that nothing will use. */
int RAND_status(void) { return 1; }
int RAND_poll(void) { return 1; }

ssize_t getrandom(void *bytes, size_t size, unsigned flags) {
  if (!is_main_thread) return syscall(SYS_getrandom, bytes, size, flags);
  fill(bytes, size);
  return size;
}

/* libuuid mixes the thread's real id into its random bytes. */
void uuid_generate_random(unsigned char *uuid) {
  fill(uuid, 16);
  uuid[6] = (uuid[6] & 0x0f) | 0x40;
  uuid[8] = (uuid[8] & 0x3f) | 0x80;
}

static FILE *open_stream(const char *path, const char *mode, FILE *(*next)(const char *, const char *)) {
  static unsigned char entropy[256];
  // A server that learns that the processor has a steady counter reads the time from that.
  if (is_main_thread && strcmp(path, "/proc/cpuinfo") == 0) return next("/dev/null", mode);
  if (!is_main_thread || strcmp(path, "/dev/urandom") != 0) return next(path, mode);
  fill(entropy, sizeof entropy);
  return fmemopen(entropy, sizeof entropy, "r");
}

FILE *fopen(const char *path, const char *mode) { return open_stream(path, mode, NEXT(fopen)); }
#ifdef __GLIBC__
FILE *fopen64(const char *path, const char *mode) { return open_stream(path, mode, NEXT(fopen64)); }
#endif

/* Processes */

static int child_slot(pid_t real, pid_t id) {
  for (int slot = 0; slot < MOST_PROCESSES; slot++)
    if (children[slot].real == real || children[slot].id == id) return slot;
  return -1;
}

int accept_client(int socket, void *address, socklen_t *size) __asm__("accept");
int accept_client(int socket, void *address, socklen_t *size) {
  int client = syscall(SYS_accept4, socket, address, size, 0);
  has_accepted = client >= 0;
  return client;
}

/* The process that is forked right after an accept serves that client. */
pid_t fork(void) {
  int slot = forks && has_accepted ? child_slot(0, 0) : -1;
  pid_t id = slot < 0 ? 0 : FIRST_ID + ++clients;
  has_accepted = 0;
  pid_t real = NEXT(fork)();
  if (real == 0) {
    if (gate >= 0) close(gate);
    gate = -1;
    own_id = 0;
    die_with_parent();
    if (id) join(id);
  }
  if (real <= 0 || !id) return real;
  children[slot].real = real;
  return children[slot].id = id;
}

pid_t getpid(void) { return own_id ? own_id : syscall(SYS_getpid); }

pid_t waitpid(pid_t wanted, int *status, int options) {
  pid_t real = wait4(wanted, status, options, NULL);
  int slot = real > 0 ? child_slot(real, -1) : -1;
  if (slot < 0) return real;
  pid_t id = children[slot].id;
  children[slot].real = children[slot].id = 0;
  return id;
}

/* A signal from one process that takes turns to another goes by way of the simulator, and arrives with a turn. */
int kill(pid_t target, int signal) {
  pid_t id = abs(target);
  if (id < FIRST_ID) return syscall(SYS_kill, target, signal);
  if (id == own_id) {
    signal_self(signal);
    return 0;
  }
  if (gate >= 0) {
    if (signal != 0) report((struct report){.kind = SIGNALS, .target = id, .signal = signal});
    return 0;
  }
  int slot = child_slot(-1, id);
  if (slot >= 0) return syscall(SYS_kill, children[slot].real, signal);
  errno = ESRCH;
  return -1;
}

/* A server may ask for a gentler signal at its parent's death, which a process in a long statement would not heed. */
int prctl(int option, ...) {
  va_list list;
  unsigned long given[4];
  va_start(list, option);
  for (int at = 0; at < 4; at++) given[at] = va_arg(list, unsigned long);
  va_end(list);
  return option == PR_SET_PDEATHSIG ? 0 : syscall(SYS_prctl, option, given[0], given[1], given[2], given[3]);
}

/* Shared memory that is marked for removal goes with its last user, even if that is killed. */
void *shmat(int id, const void *address, int flags) {
  void *memory = NEXT(shmat)(id, address, flags);
  struct shmid_ds segment;
  if (shmctl(id, IPC_STAT, &segment) == 0 && segment.shm_cpid == syscall(SYS_getpid)) shmctl(id, IPC_RMID, NULL);
  return memory;
}
