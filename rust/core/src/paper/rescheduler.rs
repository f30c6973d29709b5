//! The paper's dynamic rescheduler (section 4.1), for any number of plugs, stations and stops.
//!
//! Tasks are served first come, first served. One that would start too late goes ahead of a task
//! that blocks it, as in Theorem 1, provided that every vehicle is still home in time.

use crate::model::ROUNDING;

/// One vehicle's need for a plug or bay.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Task {
    /// Index into the list of plug counts.
    pub station: usize,
    /// ES: the arrival if the vehicle has not waited anywhere.
    pub earliest_start: f64,
    /// T.
    pub minutes: f64,
}

/// The tasks of one route, in driving order.
#[derive(Clone, Copy, Debug)]
pub struct Job<'a> {
    pub tasks: &'a [Task],
    /// T_shift: how long the vehicle may wait, over all its tasks.
    pub slack: f64,
}

/// When each task starts.
#[derive(Clone, Debug)]
pub struct Timetable {
    first_task: Vec<usize>,
    delays: Vec<f64>,
    dropped: Vec<bool>,
}

impl Timetable {
    /// S − ES for each task of a job, or `None` if the job was dropped.
    pub fn delays(&self, job: usize) -> Option<&[f64]> {
        (!self.dropped[job]).then(|| &self.delays[self.first_task[job]..self.first_task[job + 1]])
    }
}

/// Schedules as many jobs as it can and drops the others.
pub fn reschedule(jobs: &[Job], plugs: &[usize]) -> Timetable {
    let mut queue = Queue::new(jobs, plugs);
    for entry in queue.arrivals() {
        if !queue.timetable.dropped[entry.job] && !queue.admit(entry) {
            queue.drop_job(entry.job);
        }
    }
    queue.timetable
}

/// As [`reschedule`], but gives up at the first job that does not fit.
pub fn schedule_all(jobs: &[Job], plugs: &[usize]) -> Option<Timetable> {
    let mut queue = Queue::new(jobs, plugs);
    queue.arrivals().into_iter().all(|entry| queue.admit(entry)).then_some(queue.timetable)
}

#[derive(Clone, Copy)]
struct Entry {
    job: usize,
    /// Index among the tasks of all jobs.
    index: usize,
    task: Task,
}

struct Queue<'a> {
    jobs: &'a [Job<'a>],
    /// σ. It spans all stations, because a wait at one delays the arrival at the next.
    sequence: Vec<Entry>,
    first_plug: Vec<usize>,
    free_from: Vec<f64>,
    timetable: Timetable,
}

impl<'a> Queue<'a> {
    fn new(jobs: &'a [Job<'a>], plugs: &[usize]) -> Self {
        let first_task = offsets(jobs.iter().map(|job| job.tasks.len()));
        let task_count = first_task[jobs.len()];
        let first_plug = offsets(plugs.iter().map(|&count| count.min(task_count)));
        let (delays, dropped) = (vec![0.0; task_count], vec![false; jobs.len()]);
        Self {
            jobs,
            sequence: Vec::with_capacity(task_count),
            free_from: vec![f64::NEG_INFINITY; first_plug[plugs.len()]],
            first_plug,
            timetable: Timetable { first_task, delays, dropped },
        }
    }

    fn arrivals(&self) -> Vec<Entry> {
        let mut entries = Vec::with_capacity(self.timetable.delays.len());
        for (job, Job { tasks, .. }) in self.jobs.iter().enumerate() {
            for &task in *tasks {
                entries.push(Entry { job, index: entries.len(), task });
            }
        }
        entries.sort_by(|a, b| a.task.earliest_start.total_cmp(&b.task.earliest_start));
        entries
    }

    /// Adds a task to the sequence. After a failure the times are stale until the next replay.
    fn admit(&mut self, entry: Entry) -> bool {
        if self.start(entry) {
            self.sequence.push(entry);
            return true;
        }
        for position in self.blockers(entry) {
            self.sequence.insert(position, entry);
            if self.replay() {
                return true;
            }
            self.sequence.remove(position);
        }
        false
    }

    /// Where the tasks are that this one may pass and that end after its latest start (LS < F).
    fn blockers(&self, entry: Entry) -> Vec<usize> {
        let latest_start = entry.task.earliest_start + self.jobs[entry.job].slack;
        let end =
            |e: &Entry| e.task.earliest_start + self.timetable.delays[e.index] + e.task.minutes;
        (self.sequence.iter().enumerate().rev())
            .take_while(|(_, other)| other.job != entry.job)
            .filter(|(_, other)| other.task.station == entry.task.station)
            .filter(|(_, other)| latest_start < end(other))
            .map(|(position, _)| position)
            .collect()
    }

    fn drop_job(&mut self, job: usize) {
        self.timetable.dropped[job] = true;
        self.sequence.retain(|entry| entry.job != job);
        let fits = self.replay();
        debug_assert!(fits, "taking tasks out of a sequence delays no other");
    }

    fn replay(&mut self) -> bool {
        self.free_from.fill(f64::NEG_INFINITY);
        (0..self.sequence.len()).all(|position| self.start(self.sequence[position]))
    }

    /// Gives a task the plug that is free first, unless that is too late for its vehicle.
    fn start(&mut self, Entry { job, index, task }: Entry) -> bool {
        let Timetable { first_task, delays, .. } = &mut self.timetable;
        let plugs = self.first_plug[task.station]..self.first_plug[task.station + 1];
        let Some(free) = self.free_from[plugs].iter_mut().min_by(|a, b| a.total_cmp(b)) else {
            return false;
        };
        let carried = if index == first_task[job] { 0.0 } else { delays[index - 1] };
        let delay = carried.max(*free - task.earliest_start);
        let in_time = delay <= self.jobs[job].slack + ROUNDING;
        if in_time {
            delays[index] = delay;
            *free = task.earliest_start + delay + task.minutes;
        }
        in_time
    }
}

/// Where each of several lists begins when they are laid end to end, and where the last ends.
fn offsets(lengths: impl ExactSizeIterator<Item = usize>) -> Vec<usize> {
    let mut offsets = Vec::with_capacity(lengths.len() + 1);
    offsets.push(0);
    lengths.for_each(|length| offsets.push(offsets[offsets.len() - 1] + length));
    offsets
}
