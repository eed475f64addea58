// /metrics for Prometheus and /healthz, served from the broker's status by a thread of their own.
#pragma once

#include "common/settings/settings.h"

struct monitor;

enum status monitor_new(const struct settings *settings, void *context, struct monitor **monitor,
                        struct error *error);
void monitor_destroy(struct monitor *monitor);
