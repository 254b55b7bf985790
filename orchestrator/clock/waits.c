/* Preloaded ahead of libfaketime, to shorten the waits that it gets wrong.
 *
 * Up to Debian 12 its ppoll leaves a timeout under one second unscaled, so at 80x an FRR timer that is due
 * in 0.9 s fires after 72 protocol seconds. Its poll and epoll round down to whole milliseconds, so BIRD
 * spins before every timer. This file includes no header, so that tcc alone builds it.
 */

#if defined(__x86_64__)
#define SYS_PPOLL 271
#define SYS_EPOLL_PWAIT 281
#elif defined(__aarch64__) || defined(__riscv)
#define SYS_PPOLL 73
#define SYS_EPOLL_PWAIT 22
#else
#error "the fast clock needs x86-64, arm64 or riscv64"
#endif

#define NANOSECONDS 1000000000L
#define SIGSET_BYTES 8L
#define POLLIN 1

struct timespec { long seconds, nanoseconds; };
struct pollfd { int fd; short events, revents; };

extern long syscall(long number, ...);
extern char *getenv(const char *name);
extern char *strchr(const char *text, int wanted);
extern double strtod(const char *text, char **end);

/* FAKETIME reads "+0 x80". */
static double speed(void)
{
    static double known;
    if (known == 0) {
        char *setting = getenv("FAKETIME"), *rate = setting ? strchr(setting, 'x') : 0;
        known = rate ? strtod(rate + 1, 0) : 1;
    }
    return known;
}

int ppoll(struct pollfd *fds, unsigned long count, const struct timespec *timeout, const void *mask)
{
    struct timespec real;
    if (timeout) {
        double seconds = (timeout->seconds + timeout->nanoseconds / 1e9) / speed();
        real.seconds = (long)seconds;
        real.nanoseconds = (long)((seconds - real.seconds) * (NANOSECONDS - 1));
    }
    return syscall(SYS_PPOLL, fds, count, timeout ? &real : 0, mask, SIGSET_BYTES);
}

static int wait_milliseconds(struct pollfd *fds, unsigned long count, int milliseconds, const void *mask)
{
    struct timespec timeout = { milliseconds / 1000, milliseconds % 1000 * 1000000L };
    return ppoll(fds, count, milliseconds < 0 ? 0 : &timeout, mask);
}

int poll(struct pollfd *fds, unsigned long count, int milliseconds)
{
    return wait_milliseconds(fds, count, milliseconds, 0);
}

int epoll_pwait(int epoll, void *events, int most, int milliseconds, const void *mask)
{
    if (milliseconds > 0) {
        struct pollfd waiting = { epoll, POLLIN, 0 };
        int ready = wait_milliseconds(&waiting, 1, milliseconds, mask);
        if (ready <= 0)
            return ready;
        milliseconds = 0;
    }
    return syscall(SYS_EPOLL_PWAIT, (long)epoll, events, (long)most, (long)milliseconds, mask, SIGSET_BYTES);
}

int epoll_wait(int epoll, void *events, int most, int milliseconds)
{
    return epoll_pwait(epoll, events, most, milliseconds, 0);
}
