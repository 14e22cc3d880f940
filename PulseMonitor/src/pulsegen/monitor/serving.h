// What a monitor does when it is asked, whichever kind its channel is.
#pragma once

#include "channels.h"

namespace pulsegen {

// Passes on what the follower finds.
template <class Channel>
struct Teller {
  void lost(uint32_t samples) const {
    if (news.printer) news.printer->lost(samples);
  }

  void signal(Signal now, Signal) const {
    if (news.printer) news.printer->signal(now);
  }

  void beat(const Beat& found) const {
    const uint32_t ageMs = (channel.nowUs() - found.timeUs) / 1000;
    news.beats.add(millis() - ageMs, found.intervalMs);
    if (news.printer) news.printer->beat(found);
  }

  Channel& channel;
  News& news;
};

template <class Channel>
void startStream(Channel& channel, Printer& printer) {
  channel.printHeader(printer);
  channel.sampler.discardWaiting();
  channel.follower.breakStream();
}

template <class Channel>
void noteStatus(const Channel& channel, News& news) {
  news.bpm = channel.follower.bpm();
  news.isBeating = channel.follower.isBeating();
  news.state = channel.hasSensor() ? channel.follower.signal() : Signal::NoSensor;
}

template <class Channel>
void handleSample(Channel& channel, News& news) {
  if (news.printer && news.printer->greetsNewListener()) return startStream(channel, *news.printer);
  const Teller<Channel> teller = {channel, news};
  auto&& sample = channel.next(news);
  channel.follower.admit(channel.sampler, sample, channel.model(), teller);
  if (sample.isFirst) channel.filter.reset(sample.raw);
  const int32_t filtered = channel.filter.step(sample.raw);
  if (news.printer) channel.print(*news.printer, sample, filtered);
  channel.follower.follow(sample.timeUs, sample.pulse(), sample.atTop, channel.model(), teller);

  const int32_t counts = filtered >> Channel::Filter::SHIFT;
  const bool hasPulse = channel.follower.signal() == Signal::Pulse;
  news.wave.add<Channel::Timing::PERIOD_US>(channel.model().sign < 0 ? -counts : counts, hasPulse);
  news.freshness.noteSample();
  noteStatus(channel, news);
  if (news.onSample) news.onSample(sample.timeUs, sample.raw, news.wave.latest);
}

// It takes no more than can have been waiting, even if printing is slower than the sensor.
template <class Channel>
bool takeWaiting(Channel& channel, News& news) {
  if (news.printer) news.printer->noteRequest();
  uint8_t taken = 0;
  for (; taken < Channel::MOST_WAITING && !news.isPaused && channel.isWaiting(); ++taken) handleSample(channel, news);
  const Teller<Channel> teller = {channel, news};
  channel.followSensor(teller);
  return taken > 0;
}

enum class Request : uint8_t { Begin, Update, Pause, Resume, End };

template <class Channel>
bool answer(Request request, Channel& channel, News& news) {
  bool result = false;
  if (request == Request::Begin) {
    if (!news.isBegun) news.isBegun = channel.begin();
    if (news.isBegun && news.printer && StreamPort::RESTARTS_ON_OPEN) startStream(channel, *news.printer);
    result = news.isBegun && channel.hasSensor();
    if (!result) news.state = Signal::NoSensor;
  }
  if (!news.isBegun) return false;
  if (request == Request::Update) {
    result = takeWaiting(channel, news);
  } else if (request == Request::Pause && !news.isPaused) {
    news.isPaused = true;
    channel.pause();
    channel.follower.breakStream();
    if (news.printer) news.printer->paused();
  } else if (request == Request::Resume && news.isPaused) {
    news.isPaused = false;
    channel.resume();
  } else if (request == Request::End) {
    channel.end();
  }
  noteStatus(channel, news);
  return result;
}

}  // namespace pulsegen
