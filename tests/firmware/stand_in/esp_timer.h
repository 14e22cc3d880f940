#pragma once

#include <stdint.h>

#define ESP_OK 0
typedef int esp_err_t;
typedef struct esp_timer* esp_timer_handle_t;
enum esp_timer_dispatch_t { ESP_TIMER_TASK };

struct esp_timer_create_args_t {
  void (*callback)(void* arg);
  void* arg;
  esp_timer_dispatch_t dispatch_method;
  const char* name;
  bool skip_unhandled_events;
};

esp_err_t esp_timer_create(const esp_timer_create_args_t* settings, esp_timer_handle_t* timer);
esp_err_t esp_timer_stop(esp_timer_handle_t timer);
esp_err_t esp_timer_start_periodic(esp_timer_handle_t timer, uint64_t periodUs);
