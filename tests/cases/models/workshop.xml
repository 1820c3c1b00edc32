<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.1//EN' 'http://www.it.uu.se/research/group/darts/uppaal/flat-1_2.dtd'>
<nta>
  <declaration>// Workers queue for one lathe. Worker i needs it for up to 2 + i time units.
const int N = 3;
typedef int[0, N - 1] worker_t;
typedef struct { worker_t items[N]; int[0, N] length; } queue_t;
const int NEEDS[worker_t] = { 2, 3, 4 };

chan ask[worker_t];
urgent chan grant[worker_t];
broadcast chan done;

void push(queue_t &amp;queue, worker_t worker) { queue.items[queue.length++] = worker; }

void pop(queue_t &amp;queue) {
  for (i : int[1, N - 1]) queue.items[i - 1] = queue.items[i];
  queue.items[N - 1] = 0;
  queue.length -= 1;
}</declaration>
  <template>
    <name>Worker</name>
    <parameter>const worker_t me</parameter>
    <declaration>clock x;</declaration>
    <location id="id0" x="0" y="0"><name>idle</name></location>
    <location id="id1" x="100" y="0"><name>waiting</name></location>
    <location id="id2" x="50" y="80">
      <name>working</name>
      <label kind="invariant">x &lt;= NEEDS[me]</label>
    </location>
    <init ref="id0"/>
    <transition>
      <source ref="id0"/><target ref="id1"/>
      <label kind="synchronisation">ask[me]!</label>
    </transition>
    <transition>
      <source ref="id1"/><target ref="id2"/>
      <label kind="synchronisation">grant[me]?</label>
      <label kind="assignment">x = 0</label>
    </transition>
    <transition>
      <source ref="id2"/><target ref="id0"/>
      <label kind="guard">x &gt;= 1</label>
      <label kind="synchronisation">done!</label>
      <nail x="0" y="80"/>
    </transition>
  </template>
  <template>
    <name>Lathe</name>
    <declaration>queue_t queue;
bool busy;</declaration>
    <location id="id3" x="0" y="0"/>
    <init ref="id3"/>
    <transition>
      <source ref="id3"/><target ref="id3"/>
      <label kind="select">w : worker_t</label>
      <label kind="synchronisation">ask[w]?</label>
      <label kind="assignment">push(queue, w)</label>
    </transition>
    <transition>
      <source ref="id3"/><target ref="id3"/>
      <label kind="guard">not busy and queue.length &gt; 0</label>
      <label kind="synchronisation">grant[queue.items[0]]!</label>
      <label kind="assignment">pop(queue), busy = true</label>
    </transition>
    <transition>
      <source ref="id3"/><target ref="id3"/>
      <label kind="synchronisation">done?</label>
      <label kind="assignment">busy = false</label>
    </transition>
  </template>
  <system>system Worker, Lathe;</system>
  <queries/>
</nta>
