(** A lightest logical that contains the support has one of the children, and nothing wasteful. *)

From Formal Require Export Walk BarringProof.

Lemma cheapest_in unit slack waste odd :
  forall best least, In (cheapest unit slack waste odd best least) (best :: odd).
Proof.
  induction odd as [|free rest IH]; cbn [cheapest]; intros; [now left|].
  destruct (_ <? least); [right; apply IH|]. destruct (IH best least); simpl; auto.
Qed.

Lemma choose_in unit slack waste first rest : In (choose unit slack waste first rest) (first :: rest).
Proof. unfold choose. edestruct cheapest_in as [<-|]; [now left | eassumption]. Qed.

Lemma partition_filters (f : nat -> bool) l : partition f l = (filter f l, filter (fun q => negb (f q)) l).
Proof. induction l as [|q l IH]; simpl; [|rewrite IH; destruct (f q)]; trivial. Qed.

Lemma parity_rest f S L :
  NoDup S -> NoDup L -> incl S L -> parity f L = xorb (parity f S) (parity f (minus L S)).
Proof.
  intros dS dL inside. rewrite <- parity_app. apply same_entries. intros i.
  unfold minus. rewrite entry_app, entry_filter, !entry_member by trivial.
  destruct (member_spec i S), (member_spec i L); trivial. exfalso. auto.
Qed.

Lemma odd_meets row R : dot row R = true -> meets R row.
Proof. intros (p & ? & ?%entry_in)%parity_true. now exists p. Qed.

Lemma even_partner rows q c R :
  NoDup R -> In q R -> entry (get rows c) q = true -> dot (get rows c) R = false ->
  meets R (others (neighbours_of rows q c)).
Proof.
  intros distinct (before & after & ->)%in_split has_q even. apply NoDup_remove_2 in distinct.
  destruct (odd_meets (get rows c) (before ++ after)) as (p & inside & ?).
  { revert even. rewrite !dot_parity. linear. rewrite has_q.
    now destruct (parity _ before), (parity _ after). }
  exists p. split; [rewrite in_app_iff in *; simpl; tauto|].
  apply filter_In. split; trivial. destruct (Nat.eqb_spec p q); [congruence | trivial].
Qed.

(** The test passes every support that a logical completes with this many more columns. *)
Definition never_misses (P : problem) (test : list nat -> nat -> bool) : Prop :=
  forall S L left,
  logical P L -> NoDup S -> NoDup L -> incl S L -> length L <= length S + left -> test S left = true.

(** What a walk needs to know of the tables that it reads. *)
Record is_ground (P : problem) (g : ground) : Prop := {
  rows_are : forall c, get (rows g) c = nth c (checks P) [];
  columns_are : forall q c, entry (get (columns g) q) c = entry (get (rows g) c) q;
  lights_are : forall number, trivial_word P (get (light_words g) number);
  families_are : forall q family, In family (get (families g) q) -> is_family (rows g) q family;
  trivials_are : forall v, is_trivial g v = true -> trivial P v;
  reach_is : never_misses P (in_reach g)
}.

Section Node.
  Variables (P : problem) (through : nat) (g : ground) (S odd : list nat) (left : nat).
  Hypothesis ground_right : is_ground P g.
  Hypothesis S_distinct : NoDup S.
  Hypothesis left_right : length S + left = through.
  Hypothesis odd_right : forall c, member c odd = dot (get (rows g) c) S.

  Variable L : vector.
  Hypothesis L_lightest : lightest P through L.
  Hypothesis L_contains : incl S L.
  Let R := minus L S.

  Lemma rest_short : length R <= left.
  Proof.
    destruct L_lightest as (_ & dL & ? & _). pose proof (minus_length L S) as H'.
    rewrite held_comm, held_all in H' by trivial. unfold R. lia.
  Qed.

  (** L meets every check evenly, so R meets it as S does. *)
  Lemma rest_parity c : dot (get (rows g) c) R = member c odd.
  Proof.
    destruct L_lightest as ((_ & passes & _) & dL & _). rewrite odd_right. symmetry. apply xorb_eq.
    unfold R. rewrite !dot_parity, <- parity_rest, (rows_are P g) by trivial.
    eapply span_orthogonal; [apply span_nth | trivial].
  Qed.

  Lemma rest_needed q : In q R -> ~ needless P through S q.
  Proof. intros []%in_minus [|barred]; [easy|]. apply (barred L); auto using incl_cons. Qed.

  Lemma rest_meets barred c :
    rightly_barred P through S barred -> In c odd -> meets R (free_of barred (get (rows g) c)).
  Proof.
    intros right is_odd.
    destruct (odd_meets (get (rows g) c) R) as (q & in_R & ?); [now rewrite rest_parity, member_in|].
    exists q. rewrite in_free_of. repeat split; trivial.
    destruct (Nat.eq_dec (get barred q) 0); trivial. destruct (rest_needed q); auto.
  Qed.

  Lemma rest_partners marks q family :
    In q R -> In family (get (families g) q) -> has_partners R (put_all marks odd 1) q family.
  Proof.
    intros in_R [apart members]%(families_are P g ground_right). split; trivial.
    intros check (c & -> & has_q)%members. split.
    - intros [_ H]%filter_In. now rewrite Nat.eqb_refl in H.
    - intros unmarked. apply even_partner; trivial; [apply NoDup_filter, L_lightest|].
      rewrite rest_parity. destruct (member_spec c odd); trivial. simpl in unmarked.
      destruct (get_put_all odd marks 1 c) as [[]|[]]; [lia | easy].
  Qed.

  Lemma rest_near q : In q R -> in_reach g (q :: S) (left - 1) = true.
  Proof.
    intros []%in_minus. destruct L_lightest as (? & ? & ? & _).
    apply (reach_is P g ground_right _ L); auto using incl_cons, NoDup_cons. simpl. lia.
  Qed.

  Theorem judge_sound check checks s children wasteful s' :
    odd = check :: checks -> rightly_barred P through S (barred s) ->
    judge g S left check checks s = (children, wasteful, s') ->
    meets R children /\ forall q, In q wasteful -> ~ In q R.
  Proof.
    intros listed right. unfold judge.
    set (first := free_of _ (get _ check)). set (rest := map _ checks).
    assert (met : Forall (meets R) (first :: rest)).
    { apply (Forall_map (fun c => free_of (barred s) (get (rows g) c)) _ (check :: checks)), Forall_forall.
      rewrite <- listed. auto using rest_meets. }
    destruct (share_out _ _ _ _ _) as [load total] eqn:shares. apply (share_out_sound _ R) in shares; trivial.
    pose proof (Nat.mul_le_mono_r _ _ (unit g) rest_short) as budget.
    destruct (Nat.ltb_spec (left * unit g) total); [lia|]. rewrite <- listed.
    unfold branches. rewrite partition_filters. intros [= <- <- _]. set (slack := _ - total).
    assert (fits : forall q, In q R ->
                   waste_of (unit g) slack load (put_all (is_odd s) odd 1) (families g) q <=? slack = true).
    { intros q in_R. apply Nat.leb_le. rewrite (waste_of_sound _ R); trivial; [lia|].
      apply Forall_forall. auto using rest_partners. }
    split.
    - rewrite Forall_forall in met. edestruct met as (q & in_R & chosen); [apply choose_in|].
      exists q. rewrite filter_In. split; [|split; [exact chosen|]]; trivial.
      rewrite rest_near, orb_true_r by trivial. auto.
    - intros q [_ wastes]%filter_In in_R. now rewrite rest_near, orb_true_r, fits in wastes.
  Qed.
End Node.

Lemma judge_bars_nothing g S left check checks s : barred (snd (judge g S left check checks s)) = barred s.
Proof. unfold judge. now destruct (share_out _ _ _ _ _). Qed.
