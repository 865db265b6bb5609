/*
 * A Node addon with the blocking system calls that Node lacks. A step of the simulator must not yield, so it cannot use
 * Node's own sockets or wait for a child's event. syscalls.ts has the types. Each function takes integers and byte arrays,
 * and returns an integer, which is the negated errno if it fails.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdint.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

/* Node-API is a stable interface, so these declarations stand in for headers that not every installation has. */
typedef void *env_t, *value_t;
int napi_get_cb_info(env_t, void *call, size_t *count, value_t *arguments, value_t *self, void **data);
int napi_get_value_int32(env_t, value_t, int32_t *);
int napi_get_buffer_info(env_t, value_t, void **bytes, size_t *size);
int napi_create_int32(env_t, int32_t, value_t *);
int napi_create_function(env_t, const char *name, size_t, value_t (*)(env_t, void *), void *data, value_t *);
int napi_set_named_property(env_t, value_t, const char *, value_t);

#define MOST_ARGUMENTS 3
#define MOST_STRINGS 512

struct argument {
  int32_t number;
  char *bytes;
  size_t size;
};
typedef int (*call_t)(struct argument *);

static int unix_socket(struct argument path, int listens) {
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  if (path.size >= sizeof address.sun_path) return errno = ENAMETOOLONG, -1;
  memcpy(address.sun_path, path.bytes, path.size);
  struct sockaddr *at = (struct sockaddr *)&address;
  int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (fd < 0) return -1;
  if (listens ? bind(fd, at, sizeof address) == 0 && listen(fd, 8) == 0 : connect(fd, at, sizeof address) == 0) return fd;
  int error = errno;
  close(fd);
  return errno = error, -1;
}

/* Lists the strings that follow one another at `*next`, as far as an empty one. */
static void list_strings(char **next, char **list) {
  for (int count = 0; **next && count < MOST_STRINGS - 1; count++, *next += strlen(*next) + 1) *list++ = *next;
  *list = NULL;
  ++*next;
}

static int call_spawn(struct argument *given) {
  char *next = given[0].bytes, *places[MOST_STRINGS], *command[MOST_STRINGS], *environment[MOST_STRINGS];
  list_strings(&next, places);
  list_strings(&next, command);
  list_strings(&next, environment);
  int lifeline[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, lifeline) < 0) return -1;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, places[0]);
  posix_spawn_file_actions_adddup2(&actions, lifeline[1], 3);
  posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, 1, places[1], O_WRONLY | O_CREAT | O_TRUNC | O_APPEND, 0600);
  posix_spawn_file_actions_adddup2(&actions, 1, 2);
  posix_spawnattr_t attributes;
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  // In a session of its own, the child does not hear the terminal's Ctrl-C.
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);
  pid_t pid;
  int error = posix_spawn(&pid, command[0], &actions, &attributes, command, environment);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  close(lifeline[1]);
  if (error) return close(lifeline[0]), errno = error, -1;
  *(int32_t *)given[1].bytes = lifeline[0];
  return pid;
}

static int call_reap(struct argument *given) {
  int status;
  return waitpid(given[0].number, &status, 0) < 0 ? -1 : status;
}

static int call_listen(struct argument *given) { return unix_socket(given[0], 1); }
static int call_connect(struct argument *given) { return unix_socket(given[0], 0); }
static int call_accept(struct argument *given) { return accept4(given[0].number, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK); }
static int call_close(struct argument *given) { return close(given[0].number); }
static int call_read(struct argument *given) { return recv(given[0].number, given[1].bytes, given[1].size, MSG_DONTWAIT); }
static int call_write(struct argument *given) { return send(given[0].number, given[1].bytes, given[1].size, MSG_NOSIGNAL); }

static int call_poll(struct argument *given) {
  return poll((struct pollfd *)given[0].bytes, given[0].size / sizeof(struct pollfd), given[1].number);
}

static value_t dispatch(env_t env, void *info) {
  size_t count = MOST_ARGUMENTS;
  value_t values[MOST_ARGUMENTS], result;
  struct argument given[MOST_ARGUMENTS] = {0};
  void *call;
  napi_get_cb_info(env, info, &count, values, NULL, &call);
  for (size_t at = 0; at < count && at < MOST_ARGUMENTS; at++)
    if (napi_get_value_int32(env, values[at], &given[at].number) != 0)
      napi_get_buffer_info(env, values[at], (void **)&given[at].bytes, &given[at].size);
  int returned;
  do returned = ((call_t)call)(given);
  while (returned < 0 && errno == EINTR && call != call_close);
  napi_create_int32(env, returned < 0 ? -errno : returned, &result);
  return result;
}

value_t napi_register_module_v1(env_t env, value_t exports) {
  static const struct {
    const char *name;
    call_t call;
  } calls[] = {{"spawn", call_spawn},     {"reap", call_reap},     {"listen", call_listen},
               {"connect", call_connect}, {"accept", call_accept}, {"close", call_close},
               {"read", call_read},       {"write", call_write},   {"poll", call_poll}};
  for (size_t at = 0; at < sizeof calls / sizeof *calls; at++) {
    value_t function;
    napi_create_function(env, calls[at].name, SIZE_MAX, dispatch, calls[at].call, &function);
    napi_set_named_property(env, exports, calls[at].name, function);
  }
  return exports;
}
