(* Usage: checker CLAIM HINTS WORKERS. It prints "confirmed", and exits with 0, only if every job passes.

   Both files are sequences of 64-bit little-endian numbers. A list is its length and then its members, a
   record is its fields in order, and a choice is the number of its case and then its fields. *)

open Checker

let number file =
  let bytes = really_input_string file 8 |> Bytes.unsafe_of_string in
  let value = Bytes.get_int64_le bytes 0 in
  if Int64.shift_right_logical value 62 = 0L then Int64.to_int value else failwith "a number is too large"

let list member file =
  let rec read left members =
    if left = 0 then List.rev members else read (left - 1) (member file :: members) in
  read (number file) []

let pair first second file = let a = first file in (a, second file)
let option member file = if number file = 0 then None else Some (member file)
let vector = list number
let matrix = list vector

(* The claim. It must be read rightly. *)
let interval file = let lower, upper = pair number (option number) file in { lower; upper }

let claim file =
  let case, n = pair number number file in
  let first = matrix file in
  match case with
  | 0 -> let hz, (dx, dz) = pair matrix (pair interval interval) file in CssDistance (n, first, hz, dx, dz)
  | 1 -> StabilizerDistance (n, first, interval file)
  | 2 -> ClassicalDistance (n, first, interval file)
  | 3 -> let observables, d = pair matrix interval file in ErrorModelDistance (n, first, observables, d)
  | 4 ->
      let hz, ((rx, rz), k) = pair matrix (pair (pair number number) number) file in
      CssDimension (n, first, hz, rx, rz, k)
  | 5 -> StabilizerDimension (n, first, number file)
  | 6 -> ClassicalDimension (n, first, number file)
  | _ -> failwith "unknown kind of claim"

(* The hints. The theorems hold whatever they are. *)
let witness file = let logical_word, separator = pair vector vector file in { logical_word; separator }
let block file = let block_rows, duals = pair vector vector file in { block_rows; duals }
let rank file = let blocks, sums = pair (list block) matrix file in { blocks; sums }
let step file =
  if number file = 0 then Tree (vector file) else let a, b = pair number number file in Image (a, b)

let symmetry file =
  let forward, backward = pair vector vector file in
  let check_sums, trivial_sums = pair matrix matrix file in
  { forward; backward; check_sums; trivial_sums }

let cuts file =
  let masks, cut_weights = pair vector vector file in
  let cut_sums, capacity = pair matrix number file in
  { masks; cut_weights; cut_sums; capacity }

let plan file =
  let share_unit, parity_checks = pair number vector file in
  let lights, family_hints = pair (list (pair vector vector)) (list matrix) file in
  let leaf_blocks, packing = pair (list block) cuts file in
  let symmetries, steps = pair (list symmetry) (list step) file in
  { share_unit; parity_checks; lights; family_hints; leaf_blocks; packing; symmetries; steps }

let relaxation file =
  let faults, images = pair number matrix file in
  let detectors, detector_sums = pair matrix matrix file in
  let observables, kept = pair matrix vector file in
  { faults; images; detectors; detector_sums; observables; kept; relaxed_plan = plan file }

let hints file =
  let witnesses, plans = pair (pair witness witness) (pair plan plan) file in
  let duality, relaxations = pair (option symmetry) (list relaxation) file in
  { witnesses; plans; duality; relaxations; ranks = pair rank rank file }

let read whole path =
  let file = open_in_bin path in
  let value = whole file in
  if pos_in file = in_channel_length file then value else failwith "a file is too long"

(* Running the jobs. Each batch is a process, which exits with 0 only if all its jobs pass. *)
let run job =
  match job () with
  | Passed -> ()
  | Failed word -> print_endline (String.concat " " ("refused" :: List.map string_of_int word)); exit 1

let () =
  (* A batch that collects garbage copies the pages that it shares with the others, so let that be rare. *)
  Gc.set { (Gc.get ()) with space_overhead = 400 };
  let jobs = jobs (read claim Sys.argv.(1)) (read hints Sys.argv.(2)) in
  let workers = max 1 (int_of_string Sys.argv.(3)) in
  let batches = min (List.length jobs) (16 * workers) in
  let running = ref 0 in
  let wait () =
    if snd (Unix.wait ()) <> Unix.WEXITED 0 then exit 1;
    decr running;
    Printf.printf "finished one of %d\n%!" batches
  in
  for batch = 0 to batches - 1 do
    if !running = workers then wait ();
    if Unix.fork () = 0 then (List.iteri (fun i job -> if i mod batches = batch then run job) jobs; exit 0);
    incr running
  done;
  while !running > 0 do wait () done;
  print_endline "confirmed"
